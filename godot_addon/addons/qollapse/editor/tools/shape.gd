@tool
extends "tool.gd"


func _init(session: Session) -> void:
	super(session)
	title = "Paint"
	tip = "Paint the cells to fill. The right button erases, and Shift drags a rectangle."
	options = ["brush"]
	erases = true


# The shape is kept in rows, which the overlay draws as runs.
func drag(places: Array[Vector2i], _rect: Rect2i) -> void:
	var swap := func(place: Vector2i) -> Vector2i: return Vector2i(place.y, place.x)
	var painted := {}
	for place: Vector2i in _filler.shape + places:
		painted[swap.call(place)] = true
	for place: Vector2i in places if _is_erasing else []:
		painted.erase(swap.call(place))
	var swapped := painted.keys()
	swapped.sort()
	var shape: Array[Vector2i] = []
	shape.assign(swapped.map(swap))
	_edit(_filler, "shape", shape)
