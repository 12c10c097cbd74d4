@tool
extends RefCounted
# Draws over the viewport: regions, what the tools placed and the cells at fault.

const Pointer := preload("pointer.gd")
const Session := preload("session.gd")
const View := preload("view.gd")

const REGION := Color(0.45, 0.8, 1.0)
const SAMPLE := Color(0.55, 1.0, 0.55)
const SELECTION := Color(1.0, 0.85, 0.3)
const FAULT := Color(1.0, 0.25, 0.25)
const ROUTE := Color(1.0, 0.3, 0.75)
const MORE := Color(1.0, 0.6, 0.1)
const LESS := Color(0.2, 0.3, 1.0)
const MOST_MARKS := 1000
const STOP_RADIUS := 10

var _canvas: Control
var _view: View
var _session: Session


static func draw(canvas: Control, camera: Camera3D, session: Session, pointer: Pointer) -> void:
	var filler := session.filler()
	if filler == null:
		return
	var overlay := new()
	overlay._canvas = canvas
	overlay._session = session
	overlay._view = View.of(filler, camera, filler._sample_map(), filler.level)
	if overlay._view:
		overlay._polygon(overlay._view.rect_outline(filler.sample_region, 0), SAMPLE, 0, 2)
	overlay._view = View.of(filler, camera, filler._target_map(), pointer.active.level_of(filler))
	if overlay._view:
		overlay._draw_region()
		overlay._draw_placed(pointer.active.title)
		overlay._draw_unreachable()
		overlay._draw_faults()
		overlay._polygon(
			overlay._view.rect_outline(pointer.hovered, overlay._view.level), Color.WHITE, 0.1, 1
		)


func _draw_region() -> void:
	var filler := _view.filler
	var shows_result := _session.outcome and _session.outcome.ok
	if filler.shape.is_empty():
		_polygon(_view.rect_outline(filler.region, filler.level), REGION, 0, 2)
	if filler.shape.is_empty() and _view.map._frame.lattice == "cube":
		_polygon(_view.rect_outline(filler.region, filler.level + filler._levels()), REGION, 0, 1)
	_tint(filler.shape, filler.level, REGION, 0.05 if shows_result else 0.25)
	_polygon(_view.rect_outline(_session.selection, filler.level), SELECTION, 0.12, 2)


# A sketch and weights would hide the map, so they show only with their own tool.
func _draw_placed(active_tool: String) -> void:
	if active_tool == "Sketch":
		_draw_sketch()
	for control in _view.filler.controls:
		if control is QollapsePin:
			_draw_pins(control)
		elif control is QollapseRoute:
			_draw_route(control)
		elif (
			control is QollapseWeightMap
			and active_tool == "Weight"
			and _session.word in control.tiles
		):
			var groups := _grouped(control.factors)
			for factor: float in groups:
				var strength := clampf(absf(log(maxf(factor, 0.01))) / 8, 0.15, 0.5)
				_tint(groups[factor], _view.level, MORE if factor > 1 else LESS, strength)


# Where the picked word is sketched, and the part of a stroke that is not yet resolved. While
# you paint, only the latter shows, since drawing a large sketch would slow the stroke down.
func _draw_sketch() -> void:
	var frame := _view.map._frame
	var sketch := {} if _session.is_sketching else _view.filler.sketch
	var opacities := {}
	for cell: Vector3i in sketch:
		if sketch[cell] == _session.word and cell == frame.lift(frame.flatten(cell), _view.level):
			opacities[frame.flatten(cell)] = 0.15
	for cell: Variant in _session.wet:
		opacities[frame.flatten(frame.widen(cell))] = 0.4
	var groups := _grouped(opacities)
	for opacity: float in groups:
		_tint(groups[opacity], _view.level, Color.WHITE, opacity)


func _draw_pins(pin: QollapsePin) -> void:
	var palette := _session.palette()
	var picture := _session.pictures.of(palette, pin.tiles[0]) if palette and pin.tiles else null
	for cell: Variant in (Array(pin.cells) + Array(pin.cells_3d)).slice(0, MOST_MARKS):
		var bounds := _view.bounds_of(cell)
		if picture:
			_canvas.draw_texture_rect(picture, bounds, false)
		_canvas.draw_rect(bounds, SELECTION, false, 2)


func _draw_route(route: QollapseRoute) -> void:
	var scale := EditorInterface.get_editor_scale()
	var line := PackedVector2Array()
	for cell: Variant in _view.filler.route:
		if _view.bounds_of(cell).has_area():
			line.append(_view.bounds_of(cell).get_center())
	if line.size() > 1:
		_canvas.draw_polyline(line, Color.BLACK, 5 * scale, true)
		_canvas.draw_polyline(line, ROUTE, 3 * scale, true)
	var stops := Array(route.stops) + Array(route.stops_3d)
	var font := _canvas.get_theme_default_font()
	for index in stops.size():
		var centre := _view.bounds_of(stops[index]).get_center()
		var corner := centre + Vector2(-STOP_RADIUS, 5) * scale
		_canvas.draw_circle(centre, STOP_RADIUS * scale, ROUTE)
		_canvas.draw_string(
			font,
			corner,
			str(index + 1),
			HORIZONTAL_ALIGNMENT_CENTER,
			2 * STOP_RADIUS * scale,
			int(14 * scale)
		)


func _draw_unreachable() -> void:
	var levels := {}
	for cell: Variant in _view.filler.unreachable if _session.shows_unreachable else []:
		var at := _view.map._frame.widen(cell)
		levels.get_or_add(at.y if cell is Vector3i else 0, []).append(_view.map._frame.flatten(at))
	for level: int in levels:
		_tint(levels[level], level, FAULT, 0.5)


func _draw_faults() -> void:
	var cells := _session.outcome.cells if _session.outcome else []
	for cell: Variant in cells.slice(0, MOST_MARKS):
		var at := _view.map._frame.widen(cell)
		_polygon(_view.outline([_view.map._frame.flatten(at)], at.y), FAULT, 0.35, 3)
	var bounds := _view.bounds_of(cells[0]) if cells.size() == 1 else Rect2()
	if bounds.has_area():
		_canvas.draw_arc(
			bounds.get_center(), bounds.size.length() / 2 + 14, 0, TAU, 48, FAULT, 2, true
		)


func _tint(places: Array, level: int, color: Color, opacity: float) -> void:
	for run in _runs(places, _view.map._frame.sides == _view.map._frame.SQUARE_SIDES):
		_polygon(_view.outline(run, level), color, opacity, 0)


func _polygon(outline: PackedVector2Array, color: Color, opacity: float, width: float) -> void:
	for corner in range(2, outline.size() - 1 if opacity > 0 else 0):
		var triangle := PackedVector2Array([outline[0], outline[corner - 1], outline[corner]])
		_canvas.draw_primitive(triangle, [Color(color, opacity)], [])
	if width > 0 and outline.size() > 2:
		_canvas.draw_polyline(outline, color, width, true)


# The places that have each value, in rows.
static func _grouped(values: Dictionary) -> Dictionary:
	var swapped := values.keys().map(
		func(place: Vector2i) -> Vector2i: return Vector2i(place.y, place.x)
	)
	swapped.sort()
	var groups := {}
	for each: Vector2i in swapped:
		var place := Vector2i(each.y, each.x)
		groups.get_or_add(values[place], []).append(place)
	return groups


# The first and last place of each run along x. Only square cells join into convex runs.
static func _runs(places: Array, join: bool) -> Array[Array]:
	var runs: Array[Array] = []
	for place: Vector2i in places:
		if join and runs and runs[-1][1] + Vector2i.RIGHT == place:
			runs[-1][1] = place
		else:
			runs.append([place, place])
	return runs
