@tool
extends EditorInspectorPlugin
# Puts Sample and Target first, shows "Auto" for numbers that mean it, and shows tiles as pictures:
# to pick them for a control, and to edit their weights.

const AutoNumber := preload("auto_number.gd")
const Session := preload("session.gd")
const TilePicker := preload("tile_picker.gd")
const WeightList := preload("weight_list.gd")

const FIRST: Array[String] = ["sample", "target", "entity_root"]
const WORDS: Array[String] = ["solid", "ladder", "platform", "hazard"]
# The value that means Auto, and the one to start from without it.
const AUTOMATIC := {
	"gravity": [0, 980],
	"height": [0, 1],
	"jump_velocity": [0, 400],
	"speed": [0, 300],
	"likeness": [-1, 1],
	"max_qubits": [0, 8],
	"pattern_size": [0, 2],
	"reach": [-1, 3],
	"rise": [-1, 2],
	"symmetry": [0, 8],
	"time_limit": [0, 60],
}
# Godot 4.3 lacks it, and lists a base class's properties last.
const MAKE_EDITOR := &"instantiate_property_editor"

var _session: Session
var _is_making_editor := false


func _init(session: Session = null) -> void:
	_session = session


func _can_handle(object: Object) -> bool:
	var is_ours := (
		object is QollapseControl or object is QollapseRules or object is QollapseGenerator
	)
	return is_ours and not _is_making_editor


func _parse_begin(object: Object) -> void:
	if object is QollapseRules:
		add_custom_control(WeightList.new(object, _session))
	for name: String in FIRST if _is_reordered(object) else []:
		_is_making_editor = true
		var editor: EditorProperty = EditorInterface.get_inspector().call(
			MAKE_EDITOR,
			object,
			TYPE_OBJECT,
			name,
			PROPERTY_HINT_NODE_TYPE,
			"Node",
			PROPERTY_USAGE_DEFAULT
		)
		_is_making_editor = false
		add_property_editor(name, editor, false, name.capitalize())


func _parse_property(
	object: Object,
	type: Variant.Type,
	name: String,
	hint: PropertyHint,
	hint_text: String,
	_usage: int,
	_wide: bool
) -> bool:
	if name == "tiles" or (object is QollapseGenerator and name in WORDS):
		add_property_editor(name, TilePicker.new(_session), true)
	var is_given := object is QollapseRoute and name in ["jump_velocity", "speed"]
	if AUTOMATIC.has(name) and hint == PROPERTY_HINT_RANGE and not is_given:
		var values: Array = AUTOMATIC[name]
		add_property_editor(name, AutoNumber.new(values[0], values[1], hint_text, type == TYPE_INT))
		return true
	return name in FIRST and _is_reordered(object)


static func _is_reordered(object: Object) -> bool:
	return object is QollapseGenerator and EditorInterface.get_inspector().has_method(MAKE_EDITOR)
