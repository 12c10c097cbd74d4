@tool
extends RefCounted
# Turns the mouse's events in a viewport into the drags of the active tool.

const Session := preload("session.gd")
const Tool := preload("tools/tool.gd")
const View := preload("view.gd")

const TOOLS: Array[GDScript] = [
	preload("tools/sample.gd"),
	preload("tools/rectangle.gd"),
	preload("tools/shape.gd"),
	preload("tools/select.gd"),
	preload("tools/sketch.gd"),
	preload("tools/pin.gd"),
	preload("tools/weight.gd"),
	preload("tools/route.gd"),
]

var tools: Array[Tool] = []
var active: Tool
# The places under the brush, while the pointer is in the viewport.
var hovered := Rect2i()
var _session: Session
var _button := MOUSE_BUTTON_NONE
var _start: Vector2i
var _latest: Vector2i


func _init(session: Session) -> void:
	_session = session
	for kind in TOOLS:
		tools.append(kind.new(session))
	active = tools[1]


# How the active tool sees its map in the 2D viewport, or through a camera. It may be null.
func view(camera: Camera3D) -> View:
	var filler := _session.filler()
	return (
		View.of(filler, camera, active.map_of(filler), active.level_of(filler)) if filler else null
	)


# Tells whether the event was used.
func handle(event: InputEvent, camera: Camera3D) -> bool:
	if event is not InputEventMouse:
		return false
	var begins: bool = event is InputEventMouseButton and event.pressed and _is_ours(event)
	if begins:
		_session.provide_target()
	var seen := view(camera)
	var place: Variant = seen.place_at(event.position) if seen else null
	if event is InputEventMouseMotion:
		_hover(place)
		if _button != MOUSE_BUTTON_NONE and place != null and place != _latest:
			_drag(place, event.shift_pressed)
		return _button != MOUSE_BUTTON_NONE
	if not event.pressed and event.button_index == _button:
		release()
		return true
	if begins and place != null and _button == MOUSE_BUTTON_NONE:
		_begin(place, event.button_index)
		return true
	return false


func release() -> void:
	if _button != MOUSE_BUTTON_NONE:
		_button = MOUSE_BUTTON_NONE
		active.finish()


# Space and Alt turn a drag into the editor's own panning and orbiting.
func _is_ours(event: InputEventMouseButton) -> bool:
	if event.alt_pressed or Input.is_key_pressed(KEY_SPACE):
		return false
	var erases := event.button_index == MOUSE_BUTTON_RIGHT and active.erases
	return event.button_index == MOUSE_BUTTON_LEFT or erases


func _begin(place: Vector2i, button: MouseButton) -> void:
	if _session.is_busy() or ("tile" in active.options and _session.word.is_empty()):
		return
	_button = button
	_start = place
	_latest = place
	_session.selection = Rect2i()
	_session.forget_results()
	active.begin(_session.filler(), button == MOUSE_BUTTON_RIGHT)
	_drag(place, false)


func _drag(place: Vector2i, as_rectangle: bool) -> void:
	var rect := Rect2i(_start, Vector2i.ZERO).expand(place).grow_individual(0, 0, 1, 1)
	var places := _within(rect) if as_rectangle and "brush" in active.options else _line(place)
	_latest = place
	active.drag(places, rect)
	_session.changed.emit()


func _hover(place: Variant) -> void:
	var under := _brush_at(place) if place != null and active.erases else Rect2i()
	if under != hovered:
		hovered = under
		_session.moved.emit()


func _brush_at(centre: Vector2) -> Rect2i:
	var brush := Vector2i.ONE * (_session.brush_size if "brush" in active.options else 1)
	return Rect2i((centre - Vector2(brush - Vector2i.ONE) / 2).round(), brush)


func _line(to: Vector2i) -> Array[Vector2i]:
	var places: Array[Vector2i] = []
	var steps := maxi(ceili((to - _latest).length()), 1)
	for step in steps + 1:
		places.append_array(_within(_brush_at(Vector2(_latest).lerp(to, float(step) / steps))))
	return places


static func _within(rect: Rect2i) -> Array[Vector2i]:
	var places: Array[Vector2i] = []
	for y in range(rect.position.y, rect.end.y):
		for x in range(rect.position.x, rect.end.x):
			places.append(Vector2i(x, y))
	return places
