@tool
extends ScrollContainer
# The kinds of node in the sample. Each can be switched off, counted, or given a part in the game.

const Builder := preload("../entities/builder.gd")
const Session := preload("session.gd")
const Stored := preload("../entities/stored.gd")
const Thumbnail := preload("thumbnail.gd")
const Widgets := preload("widgets.gd")

const ROLES: Array[String] = ["Anything", "Start", "Goal", "Key", "Lock"]
const PICTURE := Vector2i(96, 96)
const HEIGHT := 140
const NONE := "No nodes were found on the sample. Set Entity Root to the level's top node."

var _session: Session
var _cards := HFlowContainer.new()
var _rules: QollapseRules
# For each kind: its switch, its count and its role.
var _controls := {}


func _init(session: Session = null) -> void:
	_session = session
	custom_minimum_size.y = HEIGHT * EditorInterface.get_editor_scale()
	size_flags_vertical = SIZE_EXPAND_FILL
	horizontal_scroll_mode = SCROLL_MODE_DISABLED
	_cards.size_flags_horizontal = SIZE_EXPAND_FILL
	add_child(_cards)


func refresh() -> void:
	var node := _session.node()
	if _session.rules() != _rules:
		_rules = _session.rules()
		_list()
	for kind: String in _controls if node else {}:
		var count: int = node.kind_counts.get(kind, -1)
		var role := _role_of(node, kind)
		_controls[kind][0].set_pressed_no_signal(count != 0)
		_controls[kind][1].text = str(count) if count > 0 else ""
		_controls[kind][1].editable = count != 0 and role == 0
		_controls[kind][2].select(role)
		_controls[kind][2].disabled = count == 0


func _list() -> void:
	Widgets.clear(_cards)
	_controls = {}
	var kinds := _rules._kinds() if _rules else []
	for entity: Dictionary in _rules._entities() if _rules else []:
		if not _controls.has(entity["kind"]):
			_add_card(entity, kinds.count(entity["kind"]))
	if _rules and kinds.is_empty():
		Widgets.label(_cards, NONE)


func _add_card(entity: Dictionary, count: int) -> void:
	var kind: String = entity["kind"]
	var card := HBoxContainer.new()
	var lines := VBoxContainer.new()
	var fields := HBoxContainer.new()
	var switch := CheckBox.new()
	var number := LineEdit.new()
	var role := OptionButton.new()
	_cards.add_child(card)
	Widgets.icon(card, _picture(entity, card)).custom_minimum_size *= 1.5
	card.add_child(lines)
	lines.add_child(switch)
	lines.add_child(fields)
	fields.add_child(number)
	fields.add_child(role)
	card.add_child(VSeparator.new())
	switch.text = "%s (%d)" % [kind, count]
	switch.auto_translate_mode = AUTO_TRANSLATE_MODE_DISABLED
	switch.tooltip_text = "The sample has %d. Untick it to place none." % count
	switch.toggled.connect(func(is_on: bool) -> void: _set_count(kind, -1 if is_on else 0))
	number.placeholder_text = "Auto"
	number.tooltip_text = "How many to place. If empty, they are as dense as in the sample."
	number.text_submitted.connect(number.release_focus.unbind(1))
	number.focus_exited.connect(_on_typed.bind(kind))
	for title in ROLES:
		role.add_item(title)
	role.tooltip_text = "Its part in the game. Keys and locks pair up in the order of your choice."
	role.item_selected.connect(_set_role.bind(kind))
	var found: Dictionary = _rules.model.get("learned", {}).get("play", {})
	for title: String in ["start", "goal"]:
		if found.get(title) == kind:
			role.set_item_text(0, "Auto: " + title)
	for pair: Dictionary in found.get("keys", []):
		if pair.find_key(kind):
			role.set_item_text(0, "Auto: " + pair.find_key(kind))
	_controls[kind] = [switch, number, role]


func _picture(entity: Dictionary, card: Control) -> Texture2D:
	var recipe: Dictionary = Stored.new().parse(entity.get("reference", "")).get("recipe", {})
	var node := Builder.new().build(recipe, "") if recipe else null
	var thumbnail := Thumbnail.new(node, PICTURE)
	card.add_child(thumbnail)
	if thumbnail.is_blank():
		return get_theme_icon(node.get_class() if node else "Node", "EditorIcons")
	return thumbnail.get_texture()


func _on_typed(kind: String) -> void:
	var text: String = _controls[kind][1].text.strip_edges()
	if _controls[kind][1].editable and _session.node():
		_set_count(kind, text.to_int() if text.is_valid_int() else -1)


func _set_count(kind: String, count: int) -> void:
	var changes := _without_role(kind) if count == 0 else {}
	changes["kind_counts"] = _session.node().kind_counts.merged({kind: count}, true)
	if count < 0:
		changes["kind_counts"].erase(kind)
	_session.edit("Set Count of " + kind, changes)


func _set_role(role: int, kind: String) -> void:
	var changes := _without_role(kind)
	if ROLES[role] in ["Start", "Goal"]:
		changes[ROLES[role].to_lower()] = kind
	elif role > 0:
		changes[ROLES[role].to_lower() + "s"].append(kind)
	changes["kind_counts"] = _session.node().kind_counts.duplicate()
	changes["kind_counts"].erase(kind)
	_session.edit("Set Role of " + kind, changes)


# The node's settings as they would be if this kind had no role.
func _without_role(kind: String) -> Dictionary:
	var node := _session.node()
	var settings := {}
	for role: String in ["start", "goal"]:
		settings[role] = "" if node.get(role) == kind else node.get(role)
	for role: String in ["keys", "locks"]:
		settings[role] = Array(node.get(role)).filter(
			func(each: String) -> bool: return each != kind
		)
	return settings


static func _role_of(node: QollapseGenerator, kind: String) -> int:
	return (
		[node.start == kind, node.goal == kind, kind in node.keys, kind in node.locks].find(true)
		+ 1
	)
