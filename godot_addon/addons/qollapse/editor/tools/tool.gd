@tool
extends RefCounted
# What a drag in the viewport does. All that one drag edits is one undo step.

const Session := preload("../session.gd")

var title := ""
var tip := ""
# Which of the panel's options it takes: "brush", "tile", "level" and "factor".
var options: Array[String] = []
# Whether it takes the right button too.
var erases := false
var _session: Session
var _filler: QollapseFill
var _is_erasing := false
# The value that each [object, property] had before this drag.
var _old := {}


func _init(session: Session) -> void:
	_session = session


# The map that it works on, or null.
func map_of(filler: QollapseFill) -> QollapseMap:
	return filler._target_map()


# The level of a GridMap at which the pointer meets it.
func level_of(filler: QollapseFill) -> int:
	return filler.level + (_session.level if "level" in options else 0)


func begin(filler: QollapseFill, is_erasing: bool) -> void:
	_filler = filler
	_is_erasing = is_erasing
	_old = {}


# `places` were brushed since the last call, and `rect` spans the whole drag.
func drag(_places: Array[Vector2i], _rect: Rect2i) -> void:
	pass


func finish() -> void:
	var changed := _old.keys().filter(
		func(key: Array) -> bool: return key[0].get(key[1]) != _old[key]
	)
	if changed.is_empty():
		return
	_session.undo.create_action("Qollapse " + title, UndoRedo.MERGE_DISABLE, _filler)
	for key: Array in changed:
		_session.undo.add_do_property(key[0], key[1], key[0].get(key[1]))
		_session.undo.add_undo_property(key[0], key[1], _old[key])
	_session.undo.commit_action(false)


func _edit(object: Object, property: String, value: Variant) -> void:
	_old.get_or_add([object, property], object.get(property))
	object.set(property, value)


func _controls_of(kind: GDScript) -> Array:
	return _filler.controls.filter(
		func(each: QollapseControl) -> bool: return is_instance_of(each, kind)
	)


# The control of this kind that is about just these tiles. One is added if there is none.
func _control_for(kind: GDScript, tiles: PackedStringArray) -> QollapseControl:
	for control: QollapseControl in _controls_of(kind):
		if control.tiles == tiles:
			return control
	var made: QollapseControl = kind.new()
	made.tiles = tiles
	var controls := _filler.controls.duplicate()
	controls.append(made)
	_edit(_filler, "controls", controls)
	return made


func _remove(control: QollapseControl) -> void:
	var controls := _filler.controls.duplicate()
	controls.erase(control)
	_edit(_filler, "controls", controls)


# The places as the target's own methods take them.
func _cells(places: Array[Vector2i]) -> Array:
	var frame := map_of(_filler)._frame
	var level := level_of(_filler)
	return places.map(
		func(place: Vector2i) -> Variant: return frame.native(frame.lift(place, level))
	)
