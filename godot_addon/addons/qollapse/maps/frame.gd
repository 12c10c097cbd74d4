@tool
extends RefCounted
# How a map's cells lie on a lattice. A "cell" is in the map's coordinates, and "at" in the
# sidecar's, where x runs east, y south and z up.

const SQUARE_SIDES := {
	"east": TileSet.CELL_NEIGHBOR_RIGHT_SIDE,
	"south": TileSet.CELL_NEIGHBOR_BOTTOM_SIDE,
	"west": TileSet.CELL_NEIGHBOR_LEFT_SIDE,
	"north": TileSet.CELL_NEIGHBOR_TOP_SIDE,
}
const ISOMETRIC_SIDES := {
	"east": TileSet.CELL_NEIGHBOR_BOTTOM_RIGHT_SIDE,
	"south": TileSet.CELL_NEIGHBOR_BOTTOM_LEFT_SIDE,
	"west": TileSet.CELL_NEIGHBOR_TOP_LEFT_SIDE,
	"north": TileSet.CELL_NEIGHBOR_TOP_RIGHT_SIDE,
}
const HEX_ROW_SIDES := {
	"east": TileSet.CELL_NEIGHBOR_RIGHT_SIDE,
	"southeast": TileSet.CELL_NEIGHBOR_BOTTOM_RIGHT_SIDE,
	"southwest": TileSet.CELL_NEIGHBOR_BOTTOM_LEFT_SIDE,
	"west": TileSet.CELL_NEIGHBOR_LEFT_SIDE,
	"northwest": TileSet.CELL_NEIGHBOR_TOP_LEFT_SIDE,
	"northeast": TileSet.CELL_NEIGHBOR_TOP_RIGHT_SIDE,
}
const HEX_COLUMN_SIDES := {
	"east": TileSet.CELL_NEIGHBOR_BOTTOM_RIGHT_SIDE,
	"southeast": TileSet.CELL_NEIGHBOR_BOTTOM_SIDE,
	"southwest": TileSet.CELL_NEIGHBOR_BOTTOM_LEFT_SIDE,
	"west": TileSet.CELL_NEIGHBOR_TOP_LEFT_SIDE,
	"northwest": TileSet.CELL_NEIGHBOR_TOP_SIDE,
	"northeast": TileSet.CELL_NEIGHBOR_TOP_RIGHT_SIDE,
}
const SQUARE_STEPS: Array[Vector3i] = [Vector3i.RIGHT, Vector3i.LEFT, Vector3i.UP, Vector3i.DOWN]

var lattice := "square"
var layout := "plain"
# How many of a 3D map's cells lie between two of the lattice, along x and z.
var stride := 1
# Whether one level of a 3D map shows rules for a square lattice.
var is_one_level := false
# Godot's name for each direction, clockwise from east.
var sides := SQUARE_SIDES
# The step in the map for one step along each of the sidecar's axes, and the other way round.
var axes: Array[Vector3i] = [Vector3i(1, 0, 0), Vector3i(0, 1, 0), Vector3i(0, 0, 1)]
var _inverse: Array[Vector3i] = axes.duplicate()
# The steps to a cell's neighbours, from an even and from an odd row or column.
var _steps: Array[Array] = [SQUARE_STEPS, SQUARE_STEPS]


func fit_grid_map() -> void:
	lattice = "cube"
	_set_axes(Vector3i(1, 0, 0), Vector3i(0, 0, 1), Vector3i(0, 1, 0))
	var steps := SQUARE_STEPS + [Vector3i.FORWARD, Vector3i.BACK]
	_steps = [steps, steps]


func set_stride(cells: int) -> void:
	stride = cells
	axes = [Vector3i(stride, 0, 0), Vector3i(0, 0, stride), Vector3i(0, 1, 0)]


func fit_tile_set(tile_set: TileSet) -> void:
	if tile_set.tile_shape == TileSet.TILE_SHAPE_SQUARE:
		return
	var in_rows := tile_set.tile_offset_axis == TileSet.TILE_OFFSET_AXIS_HORIZONTAL
	sides = ISOMETRIC_SIDES
	if tile_set.tile_shape != TileSet.TILE_SHAPE_ISOMETRIC:
		lattice = "hex"
		sides = HEX_ROW_SIDES if in_rows else HEX_COLUMN_SIDES
	var steps := _ask_godot_for_steps(tile_set)
	match tile_set.tile_layout:
		TileSet.TILE_LAYOUT_STACKED:
			layout = "odd-rows" if in_rows else "odd-columns"
		TileSet.TILE_LAYOUT_STACKED_OFFSET:
			layout = "even-rows" if in_rows else "even-columns"
		_:
			_set_axes(steps[0][0], steps[0][1], Vector3i(0, 0, 1))
	_steps = [steps[0].map(to_lattice), steps[1].map(to_lattice)]


func lattice_of_rules() -> String:
	return "square" if is_one_level else lattice


func to_cell(at: Vector3i) -> Vector3i:
	return axes[0] * at.x + axes[1] * at.y + axes[2] * at.z


func to_lattice(cell: Vector3i) -> Vector3i:
	if stride > 1:
		return Vector3i(floori(float(cell.x) / stride), floori(float(cell.z) / stride), cell.y)
	return _inverse[0] * cell.x + _inverse[1] * cell.y + _inverse[2] * cell.z


# A step or a size in the map's own space with the sidecar's order of axes, or the other way round.
func swapped(step: Vector3) -> Vector3:
	return Vector3(step.x, step.z, step.y) if lattice == "cube" else step


# The layout of a box that starts here: from an odd row on, the odd rows are the even ones.
func layout_from(origin: Vector3i) -> String:
	if layout == "plain" or _parity(origin) == 0:
		return layout
	return ("even-" if layout.begins_with("odd") else "odd-") + layout.get_slice("-", 1)


func steps_from(at: Vector3i) -> Array:
	return _steps[_parity(at)]


# Whether a rectangle of the map is a box of the lattice, and not a slanted one.
func is_upright() -> bool:
	return axes[0].length_squared() == 1 and axes[1].length_squared() == 1


# A position or a size as the schema writes it.
func numbers(at: Variant) -> Array:
	return [at.x, at.y, at.z] if lattice_of_rules() == "cube" else [at.x, at.y]


# A cell as the map's own methods take it.
func native(cell: Vector3i) -> Variant:
	if lattice == "cube":
		return cell
	return Vector2i(cell.x, cell.y)


# The cell at a place on the ground and a level, which only a 3D map has.
func lift(place: Vector2i, level: int) -> Vector3i:
	return Vector3i(place.x, level, place.y) if lattice == "cube" else Vector3i(place.x, place.y, 0)


func flatten(cell: Vector3i) -> Vector2i:
	return Vector2i(cell.x, cell.z if lattice == "cube" else cell.y)


static func widen(cell: Variant) -> Vector3i:
	return cell if cell is Vector3i else Vector3i(cell.x, cell.y, 0)


func _parity(at: Vector3i) -> int:
	return (at.y if layout.ends_with("rows") else at.x) & 1


func _set_axes(east: Vector3i, south: Vector3i, up: Vector3i) -> void:
	axes = [east, south, up]
	var inverse := Basis(east, south, up).inverse()
	_inverse = [
		Vector3i(inverse.x.round()), Vector3i(inverse.y.round()), Vector3i(inverse.z.round())
	]


func _ask_godot_for_steps(tile_set: TileSet) -> Array[Array]:
	var probe := TileMapLayer.new()
	probe.tile_set = tile_set
	var steps: Array[Array] = [[], []]
	for parity in 2:
		var from := Vector2i.ONE * parity
		for side: TileSet.CellNeighbor in sides.values():
			steps[parity].append(widen(probe.get_neighbor_cell(from, side) - from))
	probe.free()
	return steps
