@tool
extends RefCounted
# Converts between a map's cells and the pixels of the 2D or a 3D viewport.

var map: QollapseMap
var filler: QollapseFill
# The level of a GridMap at which the pointer meets it.
var level := 0
var _camera: Camera3D


# Null if there is no map, or it is not shown in this kind of viewport.
static func of(
	node: QollapseFill, camera: Camera3D, target: QollapseMap, at_level: int
) -> RefCounted:
	if target == null or (target._frame.lattice == "cube") != (camera != null):
		return null
	if not target._node.is_inside_tree() or target._corners(Vector3i.ZERO).is_empty():
		return null
	var view := new()
	view.map = target
	view.filler = node
	view.level = at_level
	view._camera = camera
	return view


# The place under a pixel, or null if that is the sky.
func place_at(pixel: Vector2) -> Variant:
	if _camera == null:
		return map._frame.flatten(map.get_cell_at(_canvas_transform().affine_inverse() * pixel))
	var corners := map._corners(map._frame.lift(Vector2i.ZERO, level))
	var hit: Variant = Plane(corners[0], corners[1], corners[2]).intersects_ray(
		_camera.project_ray_origin(pixel), _camera.project_ray_normal(pixel)
	)
	if hit == null:
		return null
	return map._frame.flatten(map.get_cell_at(hit))


# The closed outline around some places, in pixels, without what lies behind the camera.
func outline(places: Array, at_level: int) -> PackedVector2Array:
	var corners := PackedVector3Array()
	for place: Vector2i in places:
		corners.append_array(map._corners(map._frame.lift(place, at_level)))
	var pixels := PackedVector2Array()
	for corner in _in_front(corners) if _camera else corners:
		if _camera:
			pixels.append(_camera.unproject_position(corner))
		else:
			pixels.append(_canvas_transform() * Vector2(corner.x, corner.y))
	return Geometry2D.convex_hull(pixels)


# The pixels around a cell of either kind. They have no area if it lies behind the camera.
func bounds_of(cell: Variant) -> Rect2:
	var at := map._frame.widen(cell)
	var pixels := outline([map._frame.flatten(at)], at.y)
	var bounds := Rect2(pixels[0], Vector2.ZERO) if pixels else Rect2()
	for pixel in pixels:
		bounds = bounds.expand(pixel)
	return bounds


func rect_outline(rect: Rect2i, at_level: int) -> PackedVector2Array:
	if not rect.has_area():
		return PackedVector2Array()
	# Two cells at each corner along each axis, since in a staggered map the second can stick out.
	var places := []
	var last := rect.end - Vector2i.ONE
	for y: int in [rect.position.y, rect.position.y + 1, last.y - 1, last.y]:
		for x: int in [rect.position.x, rect.position.x + 1, last.x - 1, last.x]:
			places.append(Vector2i(x, y).clamp(rect.position, last))
	return outline(places, at_level)


# Points whose hull is that of these, cut off at the camera's near plane.
func _in_front(points: PackedVector3Array) -> PackedVector3Array:
	var forward := -_camera.global_basis.z
	var near := Plane(forward, _camera.global_position + forward * _camera.near)
	var kept := PackedVector3Array()
	for point in points:
		if near.is_point_over(point):
			kept.append(point)
			continue
		for other in points:
			var crossing: Variant = near.intersects_segment(point, other)
			if crossing != null:
				kept.append(crossing)
	return kept


static func _canvas_transform() -> Transform2D:
	return EditorInterface.get_editor_viewport_2d().global_canvas_transform
