@tool
extends RefCounted
# Reads maps with Godot's own functions, and none of the addon's.

const STEPS_3D: Array[Vector3i] = [Vector3i.RIGHT, Vector3i.UP, Vector3i.BACK]


# A map node of a user's own.
class Board:
	extends Node
	var cells := {}

	func get_qollapse_map() -> QollapseMap:
		var map := BoardMap.new()
		map.cells = cells
		return map


class BoardMap:
	extends QollapseMap
	var cells: Dictionary

	func get_tile(cell: Vector3i) -> String:
		return cells.get(cell, "")

	func set_tile(cell: Vector3i, tile: String) -> void:
		cells[cell] = tile

	func get_used_cells() -> Array[Vector3i]:
		return Array(cells.keys(), TYPE_VECTOR3I, "", null)


# Ten tiles in a row of an atlas.
static func plain_tile_set() -> TileSet:
	var source := TileSetAtlasSource.new()
	source.texture = ImageTexture.create_from_image(Image.create(160, 16, false, Image.FORMAT_RGB8))
	for x in 10:
		source.create_tile(Vector2i(x, 0))
	var tile_set := TileSet.new()
	tile_set.add_source(source)
	return tile_set


# What each used cell holds: [layer, source, atlas, alternative] for each layer in use, or
# [item, orientation].
static func cells(map: Node) -> Dictionary:
	var found := {}
	if map is GridMap:
		for cell: Vector3i in map.get_used_cells():
			found[cell] = [map.get_cell_item(cell), map.get_cell_item_orientation(cell)]
		return found
	var layers := [map] if map is TileMapLayer else map.get_children()
	for index: int in map.get_layers_count() if map is TileMap else layers.size():
		var node: Node = map if map is TileMap else layers[index]
		var first := [index] if map is TileMap else []
		for cell: Vector2i in node.callv("get_used_cells", first):
			found.get_or_add(cell, []).append(index)
			for part: String in ["source_id", "atlas_coords", "alternative_tile"]:
				found[cell].append(node.callv("get_cell_" + part, first + [cell]))
	return found


# The set of [tile, side, neighbour] among used cells.
static func pairs(map: Node) -> Dictionary:
	var held := cells(map)
	var found := {}
	for cell: Variant in held:
		var around := _neighbors(map, cell)
		for side in around.size():
			if held.has(around[side]):
				found[[held[cell], side, held[around[side]]]] = true
	return found


static func _neighbors(map: Node, cell: Variant) -> Array:
	if map is GridMap:
		return STEPS_3D.map(func(step: Vector3i) -> Vector3i: return cell + step)
	return (
		(map if map is TileMapLayer or map is TileMap else map.get_child(0))
		. get_surrounding_cells(cell)
	)


# The atlas column of each cell, as `drawn` takes them.
static func rows(map: TileMapLayer, rect: Rect2i) -> Array:
	var lines := []
	for y in range(rect.position.y, rect.end.y):
		lines.append("")
		for x in range(rect.position.x, rect.end.x):
			var column := map.get_cell_atlas_coords(Vector2i(x, y)).x
			lines[-1] += str(column) if column >= 0 else "."
	return lines


static func count(map: TileMapLayer, column: int) -> int:
	return map.get_used_cells_by_id(0, Vector2i(column, 0)).size()


static func shaped_tile_set(shape: int, layout: int, axis: int) -> TileSet:
	var tile_set := plain_tile_set()
	tile_set.set("tile_shape", shape)
	tile_set.set("tile_layout", layout)
	tile_set.set("tile_offset_axis", axis)
	return tile_set


# Seven tiles, where each side adds another number modulo 7. So any wrong neighbour shows.
static func striped(map: TileMapLayer) -> TileMapLayer:
	var values := {Vector2i.ZERO: 0}
	var waiting: Array[Vector2i] = [Vector2i.ZERO]
	var steps := [1, 3, 6, 4] if map.get_surrounding_cells(Vector2i.ZERO).size() == 4 else []
	steps = steps if steps else [1, 3, 2, 6, 4, 5]
	while values.size() < 120:
		var cell: Vector2i = waiting.pop_front()
		var around := map.get_surrounding_cells(cell)
		for side in around.size():
			if not values.has(around[side]):
				values[around[side]] = (values[cell] + steps[side]) % 7
				waiting.append(around[side])
	for cell: Vector2i in values:
		map.set_cell(cell, 0, Vector2i(values[cell], 0))
	return map


# Ground, and on it towers of two heights with a turned roof.
static func towers(map: GridMap) -> GridMap:
	map.mesh_library = MeshLibrary.new()
	for item in 3:
		map.mesh_library.create_item(item)
		map.mesh_library.set_item_name(item, ["ground", "wall", "roof"][item])
		map.mesh_library.set_item_mesh(item, BoxMesh.new())
	for x in 5:
		for z in 5:
			map.set_cell_item(Vector3i(x, 0, z), 0)
	for top: Vector3i in [Vector3i(1, 2, 1), Vector3i(3, 3, 3)]:
		for y in range(1, top.y):
			map.set_cell_item(Vector3i(top.x, y, top.z), 1)
		map.set_cell_item(top, 2, 22)
	return map
