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

var is_floor: bool
# Both have Vector2i as keys.
var covered := {}
var blocked := {}


# `into_cells` takes the mesh's points to cells, measured from the middle of its own.
func _init(mesh: Mesh, into_cells: Transform3D) -> void:
	var box := into_cells * mesh.get_aabb()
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
