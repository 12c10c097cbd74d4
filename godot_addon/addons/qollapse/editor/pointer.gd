@tool
extends RefCounted
# Turns drags in the viewport into a region, a painted shape or a selection.

const Session := preload("session.gd")
const View := preload("view.gd")

var _session: Session
var _button := MOUSE_BUTTON_NONE
var _start: Vector2i
var _latest: Vector2i
var _old_region: Rect2i
var _old_shape: Array[Vector2i]
var _painted := {}


func _init(session: Session) -> void:
	_session = session


# Tells whether the event was used.
func handle(event: InputEvent, view: View) -> bool:
	if view == null or event is not InputEventMouse or _session.is_busy():
		_button = MOUSE_BUTTON_NONE if view == null else _button
		return false
	var place: Variant = view.place_at(event.position)
	if event is InputEventMouseMotion and _button != MOUSE_BUTTON_NONE:
		if place != null and place != _latest:
			_drag(view.filler, place, event.shift_pressed)
		return true
	if event is not InputEventMouseButton:
		return false
	if not event.pressed and event.button_index == _button:
		_finish(view.filler)
		return true
	if event.pressed and place != null and _button == MOUSE_BUTTON_NONE and _is_ours(event):
		_begin(view.filler, place, event.button_index)
		return true
	return false


# Space and Alt turn a drag into the editor's own panning and orbiting.
func _is_ours(event: InputEventMouseButton) -> bool:
	if event.alt_pressed or Input.is_key_pressed(KEY_SPACE):
		return false
	var erases := event.button_index == MOUSE_BUTTON_RIGHT
	return event.button_index == MOUSE_BUTTON_LEFT or (erases and _is_painting())


func _begin(filler: QollapseFill, place: Vector2i, button: MouseButton) -> void:
	_button = button
	_start = place
	_latest = place
	_old_region = filler.region
	_old_shape = filler.shape
	_painted.clear()
	for each in filler.shape:
		_painted[each] = true
	_session.selection = Rect2i()
	_session.forget_outcome()
	# A stray click does not shrink the region to one cell.
	if _session.active_tool != Session.Tool.RECTANGLE:
		_drag(filler, place, false)


func _drag(filler: QollapseFill, place: Vector2i, as_rectangle: bool) -> void:
	var rect := Rect2i(_start, Vector2i.ZERO).expand(place).grow_individual(0, 0, 1, 1)
	if _session.active_tool == Session.Tool.SELECT:
		_session.selection = rect
	elif not _is_painting():
		filler.region = rect
		filler.shape = []
	else:
		for each: Vector2i in _within(rect) if as_rectangle else _line(_latest, place):
			if _button == MOUSE_BUTTON_LEFT:
				_painted[each] = true
			else:
				_painted.erase(each)
		filler.shape = _in_rows(_painted.keys())
	_latest = place
	_session.changed.emit()


func _finish(filler: QollapseFill) -> void:
	_button = MOUSE_BUTTON_NONE
	if filler.region == _old_region and filler.shape == _old_shape:
		return
	var undo := _session.undo
	undo.create_action("Set Qollapse Region", UndoRedo.MERGE_DISABLE, filler)
	undo.add_do_property(filler, "region", filler.region)
	undo.add_do_property(filler, "shape", filler.shape)
	undo.add_undo_property(filler, "region", _old_region)
	undo.add_undo_property(filler, "shape", _old_shape)
	undo.commit_action(false)


func _is_painting() -> bool:
	return _session.active_tool == Session.Tool.PAINT


func _line(from: Vector2i, to: Vector2i) -> Array[Vector2i]:
	var places: Array[Vector2i] = []
	var steps := maxi(ceili((to - from).length()), 1)
	var brush := Vector2i.ONE * _session.brush_size
	for step in steps + 1:
		var corner := (
			Vector2(from).lerp(to, float(step) / steps) - Vector2(brush - Vector2i.ONE) / 2
		)
		places.append_array(_within(Rect2i(corner.round(), brush)))
	return places


static func _within(rect: Rect2i) -> Array[Vector2i]:
	var places: Array[Vector2i] = []
	for y in range(rect.position.y, rect.end.y):
		for x in range(rect.position.x, rect.end.x):
			places.append(Vector2i(x, y))
	return places


static func _in_rows(places: Array) -> Array[Vector2i]:
	var swap := func(place: Vector2i) -> Vector2i: return Vector2i(place.y, place.x)
	var swapped := places.map(swap)
	swapped.sort()
	var sorted: Array[Vector2i] = []
	sorted.assign(swapped.map(swap))
	return sorted
