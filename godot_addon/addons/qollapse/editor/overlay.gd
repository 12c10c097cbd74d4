@tool
extends RefCounted
# Draws the region, the selection and the cells at fault over the viewport.

const Session := preload("session.gd")
const View := preload("view.gd")

const REGION := Color(0.45, 0.8, 1.0)
const SELECTION := Color(1.0, 0.85, 0.3)
const FAULT := Color(1.0, 0.25, 0.25)
const MOST_MARKS := 1000


static func draw(canvas: Control, view: View, session: Session) -> void:
	if view == null:
		return
	var filler := view.filler
	var shows_result := session.outcome and session.outcome.ok
	var is_3d := view.map._frame.lattice == "cube"
	if filler.shape.is_empty():
		_polygon(canvas, view.rect_outline(filler.region, filler.level), REGION, 0, 2)
	if filler.shape.is_empty() and is_3d:
		_polygon(
			canvas, view.rect_outline(filler.region, filler.level + filler.height), REGION, 0, 1
		)
	for run in _runs(filler.shape, view.map._frame.sides == view.map._frame.SQUARE_SIDES):
		_polygon(canvas, view.outline(run, filler.level), REGION, 0.05 if shows_result else 0.25, 0)
	_polygon(canvas, view.rect_outline(session.selection, filler.level), SELECTION, 0.12, 2)
	for cell: Variant in session.outcome.cells.slice(0, MOST_MARKS) if session.outcome else []:
		var at := view.map._frame.widen(cell)
		var outline := view.outline([view.map._frame.flatten(at)], at.y)
		_polygon(canvas, outline, FAULT, 0.35, 3)
		if outline and session.outcome.cells.size() == 1:
			var bounds := Rect2(outline[0], Vector2.ZERO)
			for pixel in outline:
				bounds = bounds.expand(pixel)
			canvas.draw_arc(
				bounds.get_center(), bounds.size.length() / 2 + 14, 0, TAU, 48, FAULT, 2, true
			)


# The first and last place of each run along x. Only square cells join into convex runs.
static func _runs(places: Array[Vector2i], join: bool) -> Array[Array]:
	var runs: Array[Array] = []
	for place in places:
		if join and runs and runs[-1][1] + Vector2i.RIGHT == place:
			runs[-1][1] = place
		else:
			runs.append([place, place])
	return runs


static func _polygon(
	canvas: Control, outline: PackedVector2Array, color: Color, opacity: float, width: float
) -> void:
	for corner in range(2, outline.size() - 1 if opacity > 0 else 0):
		var triangle := PackedVector2Array([outline[0], outline[corner - 1], outline[corner]])
		canvas.draw_primitive(triangle, [Color(color, opacity)], [])
	if width > 0 and outline.size() > 2:
		canvas.draw_polyline(outline, color, width, true)
