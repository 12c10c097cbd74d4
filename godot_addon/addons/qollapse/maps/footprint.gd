@tool
extends RefCounted
# The cells of a floor plan that one mesh covers, counted from the cell that holds it.

# A mesh is a floor if it is at most this high for its width.
const FLAT := 0.25
# A cell is covered from a tenth of its side on, as with large tiles in 2D.
const COVERING := 0.4
# A walker needs this much of a cell on each side of its middle.
const WALKER := 0.3
# Shares of a wall's height. The first is where it stops a walker, and the second finds lintels.
const CUTS: Array[float] = [0.25, 0.8]
# Lines that run along no edge of a usual mesh.
const ASKEW: Array[Vector3] = [Vector3(1, 0.013, 0.17), Vector3(-1, 0.011, -0.23)]

# By mesh and transform. Cutting a kit's meshes takes longer than a frame.
static var _known := {}

var is_floor: bool
# In cells.
var width: int
# Both have Vector2i as keys.
var covered := {}
var blocked := {}


# `into_cells` takes the mesh's points to cells, measured from the middle of its own.
func _init(mesh: Mesh, into_cells: Transform3D) -> void:
	var box := into_cells * mesh.get_aabb()
	width = maxi(roundi(maxf(box.size.x, box.size.z)), 1)
	is_floor = box.size.y <= FLAT * minf(box.size.x, box.size.z)
	if is_floor:
		for z in range(ceili(box.position.z - COVERING), floori(box.end.z + COVERING) + 1):
			for x in range(ceili(box.position.x - COVERING), floori(box.end.x + COVERING) + 1):
				covered[Vector2i(x, z)] = true
		return
	var faces := into_cells * mesh.get_faces()
	for cut in CUTS:
		_cut(faces, box.position.y + cut * box.size.y, cut == CUTS[0])
	_fill_hollows()
	_block_inside(faces, box.position.y + CUTS[0] * box.size.y, box)


static func of(mesh: Mesh, into_cells: Transform3D) -> RefCounted:
	var key := [mesh.get_instance_id(), mesh.get_aabb(), into_cells]
	if not _known.has(key):
		_known[key] = new(mesh, into_cells)
	return _known[key]


# The most cells that it reaches from its own.
func reach() -> int:
	var most := 0
	for step: Vector2i in covered:
		most = maxi(most, maxi(absi(step.x), absi(step.y)))
	return most


func _cut(faces: PackedVector3Array, height: float, blocks: bool) -> void:
	for first in range(0, faces.size(), 3):
		var ends: Array[Vector2] = []
		for corner in 3:
			var from := faces[first + corner]
			var to := faces[first + (corner + 1) % 3]
			if (from.y < height) != (to.y < height):
				var crossing := from.lerp(to, (height - from.y) / (to.y - from.y))
				ends.append(Vector2(crossing.x, crossing.z))
		if ends:
			_trace(ends[0], ends[1], blocks)


func _trace(from: Vector2, to: Vector2, blocks: bool) -> void:
	var steps := ceili(from.distance_to(to) / WALKER) + 1
	for step in steps + 1:
		var point := from.lerp(to, float(step) / steps)
		var off := (point - point.round()).abs()
		if maxf(off.x, off.y) < COVERING:
			covered[Vector2i(point.round())] = true
		if blocks and maxf(off.x, off.y) < WALKER:
			blocked[Vector2i(point.round())] = true


# A block as large as a cell has no face near the middle. From a point inside it, a line crosses an
# odd number of faces, whichever way it goes.
func _block_inside(faces: PackedVector3Array, height: float, box: AABB) -> void:
	for cell: Vector2i in covered.keys() + [Vector2i.ZERO]:
		var middle := Vector3(cell.x, height, cell.y)
		var is_enclosed := func(way: Vector3) -> bool:
			var hits := 0
			for first in range(0, faces.size(), 3):
				var corners := faces.slice(first, first + 3)
				hits += int(
					(
						Geometry3D.ray_intersects_triangle(
							middle, way, corners[0], corners[1], corners[2]
						)
						!= null
					)
				)
			return hits % 2 == 1
		if not blocked.has(cell) and box.has_point(middle) and ASKEW.all(is_enclosed):
			blocked[cell] = true
			covered[cell] = true


# A cut shows only the outline of a large block.
func _fill_hollows() -> void:
	var most := reach()
	for z in range(-most, most + 1):
		for x in range(-most, most + 1):
			var cell := Vector2i(x, z)
			var meets_outline := func(way: Vector2i) -> bool:
				return range(1, 2 * most).any(
					func(far: int) -> bool: return covered.has(cell + way * far)
				)
			if [Vector2i.LEFT, Vector2i.RIGHT, Vector2i.UP, Vector2i.DOWN].all(meets_outline):
				covered[cell] = true
