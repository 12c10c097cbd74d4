@tool
extends RefCounted
# Where a fixture belongs in a result: as far outside the solid tiles as it lies in the sample, or
# at the same share of the way across them. So a kill zone stays below the lowest ledge.

const Body := preload("body.gd")
const Space := preload("../maps/space.gd")

# A camera's limits, with the axis of each. One this far away is not set.
const LIMITS := {"limit_left": 0, "limit_right": 0, "limit_top": 1, "limit_bottom": 1}
const NO_LIMIT := 10000000

var _from: AABB
var _to: AABB
var _inwards: Transform3D
var _outwards: Transform3D


# Each map comes with the cells of its level.
func _init(sample: QollapseMap, drawn: Array, map: QollapseMap, filled: Array) -> void:
	_from = _bounds(sample, drawn)
	_to = _bounds(map, filled)
	_inwards = Space.pose(sample._space()).affine_inverse()
	_outwards = Space.pose(map._space())


# The global transform for a copy of this node. One that shows nothing grows with the level.
func pose_for(node: Node) -> Transform3D:
	var pose := _inwards * Space.pose(node)
	var body := Body.new(node)
	if body.corners.is_empty() or body.is_endless:
		pose.origin = _point(pose.origin) if Space.local(node).origin else pose.origin
		return _outwards * pose
	var room := AABB(_inwards * body.corners[0], Vector3.ZERO)
	for corner in _inwards * body.corners:
		room = room.expand(corner)
	var factors := Vector3.ONE
	for axis in 3:
		if room.size[axis] > _from.size[axis] / 2 and _from.size[axis] > 0 and not body.is_visible:
			factors[axis] = (_point(room.end) - _point(room.position))[axis] / room.size[axis]
	pose = pose.translated(-room.get_center()).scaled(factors)
	return _outwards * pose.translated(_point(room.get_center()))


func fit_cameras(node: Node) -> void:
	for camera: Node in [node] + node.find_children("*", "Camera2D", true, false):
		for limit: String in LIMITS if camera is Camera2D else {}:
			if absi(camera.get(limit)) < NO_LIMIT:
				var point := _inwards * (Vector3.ONE * int(camera.get(limit)))
				camera.set(limit, roundi((_outwards * _point(point))[LIMITS[limit]]))


func _point(point: Vector3) -> Vector3:
	var inner := point.clamp(_from.position, _from.end)
	var shares := (inner - _from.position) / _from.size.max(Vector3.ONE / 1000)
	return _to.position + shares * _to.size + (point - inner)


static func _bounds(map: QollapseMap, cells: Array) -> AABB:
	var is_solid := {}
	var solid := []
	for cell: Vector3i in cells:
		var tile := map.get_tile(cell)
		if not is_solid.has(tile):
			is_solid[tile] = map._has_collision(tile)
		if is_solid[tile]:
			solid.append(cell)
	var bounds := AABB(map._centre((solid + cells + [Vector3i.ZERO])[0]), Vector3.ZERO)
	for cell: Vector3i in solid if solid else cells:
		bounds = bounds.expand(map._centre(cell))
	return AABB(bounds.position - map._pitch() / 2, bounds.size + map._pitch())
