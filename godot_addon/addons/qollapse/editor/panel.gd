@tool
extends VBoxContainer
# The bottom panel: tools, actions, the sidecar's state and how the last action ended.

const BakeDialog := preload("bake_dialog.gd")
const CandidateList := preload("candidate_list.gd")
const KindList := preload("kind_list.gd")
const LevelList := preload("level_list.gd")
const LevelsDialog := preload("levels_dialog.gd")
const Message := preload("message.gd")
const Pointer := preload("pointer.gd")
const Session := preload("session.gd")
const SidecarStatus := preload("sidecar_status.gd")
const TileList := preload("tile_list.gd")
const Widgets := preload("widgets.gd")

const FIRST_TIME := " A new installation first compiles its solver, which can take a minute."

var _session: Session
var _pointer: Pointer
var _selected: QollapseGenerator
var _is_warm := false
var _bar := HFlowContainer.new()
var _fill_controls: Array[Control] = []
var _actions: Array[Button] = []
var _options := {}
var _tiles: TileList
var _candidates: CandidateList
var _kinds: KindList
var _levels: LevelList
var _show_kinds: Button
var _levels_dialog := LevelsDialog.new()
var _reroll_selection: Button
var _bake: Button
var _cancel: Button
var _bake_dialog := BakeDialog.new()
var _status := SidecarStatus.new()
var _progress := ProgressBar.new()
var _message: Message


func _init(session: Session, pointer: Pointer) -> void:
	_session = session
	_pointer = pointer
	_tiles = TileList.new(session)
	_candidates = CandidateList.new(session)
	_kinds = KindList.new(session)
	_levels = LevelList.new(session)
	_message = Message.new(session)
	name = "Qollapse"
	add_child(_bar)
	_add_tools()
	_add_actions()
	_add_options()
	_status.size_flags_horizontal = SIZE_EXPAND_FILL
	_status.alignment = ALIGNMENT_END
	_bar.add_child(_status)
	_progress.max_value = 1
	add_child(_tiles)
	add_child(_candidates)
	add_child(_kinds)
	add_child(_levels)
	add_child(_progress)
	add_child(_message)
	add_child(_bake_dialog)
	add_child(_levels_dialog)
	_levels_dialog.chosen.connect(session.make_levels)
	_bake_dialog.chosen.connect(session.bake)
	_status.recovered.connect(_on_sidecar_recovered)
	session.changed.connect(_refresh)
	session.progressed.connect(_on_progressed)
	_refresh()


func _add_tools() -> void:
	var group := ButtonGroup.new()
	for each in _pointer.tools:
		var button := Widgets.button(_bar, each.title, each.tip, _choose.bind(each))
		button.toggle_mode = true
		button.theme_type_variation = &"FlatButton"
		button.button_group = group
		button.button_pressed = each == _pointer.active
		_fill_controls.append(button)
	_fill_controls.append(VSeparator.new())
	_bar.add_child(_fill_controls[-1])


func _add_options() -> void:
	var numbers := {"brush": [1, 32, 1, 3], "level": [0, 63, 1, 0], "factor": [0, 100, 0.1, 10]}
	for option: String in numbers:
		var property := "brush_size" if option == "brush" else option
		var change := func(value: float) -> void:
			_session.set(property, value)
			_session.moved.emit()
		_options[option] = Widgets.spinner(_bar, option.capitalize(), numbers[option], change)
	_options["tile"] = _tiles


func _add_actions() -> void:
	_action("Fill", "Fill the region. Tiles that are already drawn stay.", _session.fill)
	_action("Reroll", "Fill again with a new seed. Tiles drawn by hand stay.", _session.reroll)
	_reroll_selection = _action(
		"Reroll Selection", "Fill again what the Select tool marked.", _session.reroll_selection
	)
	_action("Candidates", "Show several results, and take the one you click.", _session.propose)
	_action("Make Levels…", "Save new levels like the sample, each as a scene.", _ask_for_levels)
	var unreachable := _action(
		"Unreachable", "Mark in red where the player can't get to.", _toggle_unreachable
	)
	unreachable.toggle_mode = true
	_fill_controls.append_array(_actions)
	_show_kinds = _action(
		"Kinds", "List the sample's nodes, and choose which to place.", _toggle_kinds
	)
	_show_kinds.toggle_mode = true
	_bake = _action(
		"Bake…", "Save chunks, so the game needs no sidecar.", _bake_dialog.popup_centered
	)
	_action("Check", "Look for likely mistakes in the rules.", _session.check)
	_action("Save Rules…", "Save the learned rules, with weights to edit.", _ask_where_to_save)
	_cancel = Widgets.button(_bar, "Cancel", "Stop, and leave the map as it is.", _session.cancel)


func _action(text: String, tip: String, action: Callable) -> Button:
	_actions.append(Widgets.button(_bar, text, tip, action))
	return _actions[-1]


# The sample may have changed since the tiles were last listed.
func _choose(chosen: Pointer.Tool) -> void:
	_pointer.active = chosen
	_pointer.hovered = Rect2i()
	_session.forget_results()
	if "tile" in chosen.options:
		_session.provide_target()
	_list_tiles()


func _toggle_kinds() -> void:
	_session.forget_results()
	_list_tiles()


func _toggle_unreachable() -> void:
	_session.shows_unreachable = not _session.shows_unreachable
	_session.moved.emit()
	if _session.shows_unreachable and _session.filler().unreachable.is_empty():
		_message.say("Nothing to mark: the latest fill left no place out of the player's reach.")


func _ask_for_levels() -> void:
	_levels_dialog.ask(_session.filler()._level_bounds().size)


func _list_tiles() -> void:
	var needs_tiles := "tile" in _pointer.active.options and _session.filler()
	if (needs_tiles or _show_kinds.button_pressed) and _session.node() and not _session.is_busy():
		await _session.learn()


func _refresh() -> void:
	var node := _session.node()
	var busy := _session.is_busy()
	for control in _fill_controls:
		control.visible = node == null or node is QollapseFill
	for action in _actions:
		action.disabled = busy or node == null
	_reroll_selection.disabled = _reroll_selection.disabled or not _session.selection.has_area()
	_show_options(_session.filler())
	_bake.visible = node is QollapseWorld
	_cancel.disabled = not busy
	_progress.visible = _progress.visible and busy
	_show_outcome(_session.outcome)
	if node and (node != _selected or _session.outcome):
		_status.check(_session.outcome == null)
	if node != _selected:
		_list_tiles.call_deferred()
	_selected = node


func _show_options(filler: QollapseFill) -> void:
	_candidates.refresh()
	_levels.refresh()
	if _levels.visible:
		_show_kinds.button_pressed = false
	_kinds.visible = _show_kinds.button_pressed and _session.node()
	if _kinds.visible:
		_kinds.refresh()
	for option: String in _options:
		var is_of_use := filler and option in _pointer.active.options and not _candidates.visible
		_options[option].visible = is_of_use and (option != "level" or filler._levels() > 1)
	_options["level"].set_value_no_signal(_session.level)
	if _tiles.visible:
		_tiles.refresh()


func _show_outcome(outcome: QollapseOutcome) -> void:
	_is_warm = _is_warm or (outcome and outcome.ok)
	if outcome == null or outcome.message.is_empty():
		_message.say(_hint())
	else:
		_message.tell(outcome)


func _hint() -> String:
	var node := _session.node()
	if _session.is_busy():
		return "Working…" + ("" if _is_warm else FIRST_TIME)
	if node == null:
		return "Select a QollapseFill or a QollapseWorld, or add one to the scene."
	if node is QollapseFill and is_instance_valid(node.sample) and node.target == null:
		return "Press Make Levels… for new scenes, or drag a region in the viewport and press Fill."
	if node is QollapseFill and node.target == null and node._learner.mistake():
		return node._learner.mistake()
	var warnings := node._get_configuration_warnings()
	if warnings:
		return warnings[0]
	if node is QollapseWorld:
		return "Run the scene to see the world."
	return _pointer.active.tip


func _on_progressed(fraction: float, message: String) -> void:
	_is_warm = true
	_progress.show()
	_progress.value = fraction
	_message.say(message if message else _hint())


func _on_sidecar_recovered() -> void:
	if _session.outcome and _session.outcome.kind == "unavailable":
		_session.forget_outcome()


func _ask_where_to_save() -> void:
	var dialog := EditorFileDialog.new()
	dialog.file_mode = EditorFileDialog.FILE_MODE_SAVE_FILE
	dialog.add_filter("*.tres", "Rules")
	dialog.current_file = "rules.tres"
	Widgets.ask_for_path(dialog, "Save Rules", _session.save_rules)
