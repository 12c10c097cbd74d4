@tool
extends VBoxContainer
# The bottom panel: tools, actions, the sidecar's state and how the last action ended.

const BakeDialog := preload("bake_dialog.gd")
const Message := preload("message.gd")
const Session := preload("session.gd")
const SidecarStatus := preload("sidecar_status.gd")
const Widgets := preload("widgets.gd")

const FIRST_TIME := " A new installation first compiles its solver, which can take a minute."
const TOOLS := {
	Session.Tool.RECTANGLE: ["Rectangle", "Drag in the viewport to set the region."],
	Session.Tool.PAINT:
	["Paint", "Paint the cells to fill. The right button erases, and Shift drags a rectangle."],
	Session.Tool.SELECT: ["Select", "Drag over a part of the result, then press Reroll Selection."],
}

var _session: Session
var _selected: QollapseGenerator
var _is_warm := false
var _bar := HFlowContainer.new()
var _fill_controls: Array[Control] = []
var _actions: Array[Button] = []
var _brush := SpinBox.new()
var _reroll_selection: Button
var _bake: Button
var _cancel: Button
var _bake_dialog := BakeDialog.new()
var _status := SidecarStatus.new()
var _progress := ProgressBar.new()
var _message := Message.new()


func _init(session: Session) -> void:
	_session = session
	name = "Qollapse"
	custom_minimum_size.y = 140 * EditorInterface.get_editor_scale()
	add_child(_bar)
	_add_tools()
	_add_actions()
	_bar.add_child(_brush)
	_status.size_flags_horizontal = SIZE_EXPAND_FILL
	_status.alignment = ALIGNMENT_END
	_bar.add_child(_status)
	_progress.max_value = 1
	add_child(_progress)
	add_child(_message)
	add_child(_bake_dialog)
	_bake_dialog.chosen.connect(session.bake)
	_status.recovered.connect(_on_sidecar_recovered)
	session.changed.connect(_refresh)
	session.progressed.connect(_on_progressed)
	_refresh()


func _add_tools() -> void:
	var group := ButtonGroup.new()
	for each: Session.Tool in TOOLS:
		var button := Widgets.button(_bar, TOOLS[each][0], TOOLS[each][1], _choose.bind(each))
		button.toggle_mode = true
		button.button_group = group
		button.button_pressed = each == _session.active_tool
		_fill_controls.append(button)
	_brush.prefix = "Brush"
	_brush.min_value = 1
	_brush.max_value = 32
	_brush.value = _session.brush_size
	_brush.value_changed.connect(func(side: float) -> void: _session.brush_size = int(side))
	_fill_controls.append(VSeparator.new())
	_bar.add_child(_fill_controls[-1])


func _add_actions() -> void:
	_action("Fill", "Fill the region. Tiles that are already drawn stay.", _session.fill)
	_action("Reroll", "Fill again with a new seed. Tiles drawn by hand stay.", _session.reroll)
	_reroll_selection = _action(
		"Reroll Selection", "Fill again what the Select tool marked.", _session.reroll_selection
	)
	_fill_controls.append_array(_actions)
	_bake = _action(
		"Bake…", "Save chunks, so the game needs no sidecar.", _bake_dialog.popup_centered
	)
	_action("Save Rules…", "Save the learned rules, with weights to edit.", _ask_where_to_save)
	_cancel = Widgets.button(_bar, "Cancel", "Stop, and leave the map as it is.", _session.cancel)


func _action(text: String, tip: String, action: Callable) -> Button:
	_actions.append(Widgets.button(_bar, text, tip, action))
	return _actions[-1]


func _choose(chosen: Session.Tool) -> void:
	_session.active_tool = chosen
	_session.forget_outcome()


func _refresh() -> void:
	var node := _session.node()
	var busy := _session.is_busy()
	for control in _fill_controls:
		control.visible = node == null or node is QollapseFill
	for action in _actions:
		action.disabled = busy or node == null
	_reroll_selection.disabled = _reroll_selection.disabled or not _session.selection.has_area()
	_brush.visible = node is QollapseFill and _session.active_tool == Session.Tool.PAINT
	_bake.visible = node is QollapseWorld
	_cancel.disabled = not busy
	_progress.visible = _progress.visible and busy
	_show_outcome(_session.outcome)
	if node and (node != _selected or _session.outcome):
		_status.check(_session.outcome == null)
	_selected = node


func _show_outcome(outcome: QollapseOutcome) -> void:
	_is_warm = _is_warm or (outcome and outcome.ok)
	if outcome == null or outcome.message.is_empty():
		_message.say(_hint())
	elif outcome.ok or outcome.kind == "cancelled":
		_message.say(outcome.message)
	else:
		_message.say(outcome.message, true, _session.palette())


func _hint() -> String:
	var node := _session.node()
	if _session.is_busy():
		return "Working…" + ("" if _is_warm else FIRST_TIME)
	if node == null:
		return "Select a QollapseFill or a QollapseWorld, or add one to the scene."
	var warnings := node._get_configuration_warnings()
	if warnings:
		return warnings[0]
	if node is QollapseWorld:
		return "Run the scene to see the world."
	return TOOLS[_session.active_tool][1]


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
