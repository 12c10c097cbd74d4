@tool
extends GridContainer
# A row for each tile of a QollapseRules, with its picture and its weight.

const Session := preload("session.gd")
const Widgets := preload("widgets.gd")

var _rules: QollapseRules
var _session: Session
var _sliders := {}


func _init(rules: QollapseRules = null, session: Session = null) -> void:
	_rules = rules
	_session = session
	columns = 3
	var palette := session.palette()
	for tile in rules.get_tiles():
		Widgets.icon(self, session.pictures.of(palette, tile) if palette else null)
		var label := Widgets.label(self, tile)
		label.size_flags_horizontal = SIZE_EXPAND_FILL
		label.text_overrun_behavior = TextServer.OVERRUN_TRIM_ELLIPSIS
		var slider := EditorSpinSlider.new()
		slider.step = 0.001
		slider.allow_greater = true
		slider.hide_slider = true
		slider.size_flags_horizontal = SIZE_EXPAND_FILL
		slider.tooltip_text = "How likely this tile is where it fits. With 0 it is never placed."
		slider.value_changed.connect(_on_value_changed.bind(tile))
		add_child(slider)
		_sliders[tile] = slider
	rules.changed.connect(_refresh)
	_refresh()


func _refresh() -> void:
	for tile: String in _sliders:
		_sliders[tile].set_value_no_signal(_rules.get_weight(tile))


func _on_value_changed(weight: float, tile: String) -> void:
	var undo := _session.undo
	undo.create_action("Set Weight of " + tile, UndoRedo.MERGE_ENDS, _rules)
	undo.add_do_property(_rules, "weights", _rules.weights.merged({tile: weight}, true))
	undo.add_undo_property(_rules, "weights", _rules.weights)
	undo.commit_action()
