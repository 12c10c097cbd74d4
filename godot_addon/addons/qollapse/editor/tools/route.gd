@tool
extends "tool.gd"

# The stop that is being dragged.
var _held := -1


func _init(session: Session) -> void:
	super(session)
	title = "Route"
	tip = "Click the stops in order, and press Fill. Drag one to move it. The right button removes it."
	options = ["level"]
	erases = true


func begin(filler: QollapseFill, is_erasing: bool) -> void:
	super(filler, is_erasing)
	_held = -1


func drag(places: Array[Vector2i], _rect: Rect2i) -> void:
	var routes := _controls_of(QollapseRoute)
	if _is_erasing and routes.is_empty():
		return
	var route: QollapseRoute = routes[0] if routes else _control_for(QollapseRoute, [])
	var cell: Variant = _cells(places)[-1]
	var property := "stops_3d" if cell is Vector3i else "stops"
	var stops: Array = route.get(property).duplicate()
	if _is_erasing:
		stops.erase(cell)
	else:
		if _held < 0 and cell not in stops:
			stops.append(cell)
		_held = stops.find(cell) if _held < 0 else _held
		stops[_held] = cell
	if stops != route.get(property):
		_edit(route, property, stops)
		_edit(_filler, "route", [])
