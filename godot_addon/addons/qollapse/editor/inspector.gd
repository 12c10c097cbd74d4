@tool
extends EditorInspectorPlugin
# Shows tiles as pictures in the inspector: to pick them for a control, and to edit their weights.

const Session := preload("session.gd")
const TilePicker := preload("tile_picker.gd")
const WeightList := preload("weight_list.gd")

var _session: Session


func _init(session: Session = null) -> void:
	_session = session


func _can_handle(object: Object) -> bool:
	return object is QollapseControl or object is QollapseRules


func _parse_begin(object: Object) -> void:
	if object is QollapseRules:
		add_custom_control(WeightList.new(object, _session))


func _parse_property(
	_object: Object,
	_type: Variant.Type,
	name: String,
	_hint: PropertyHint,
	_hint_text: String,
	_usage: int,
	_wide: bool
) -> bool:
	if name == "tiles":
		add_property_editor(name, TilePicker.new(_session), true)
	return false
