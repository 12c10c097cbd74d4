@tool
extends RefCounted
# A map's tiles, layer by layer: as names, as the arguments of set_cell, and as the records in
# which Godot stores them. A GridMap and a map of a user's own have one layer.

const GridMapAdapter := preload("../maps/grid_map.gd")
const TileSetMap := preload("../maps/tile_set_map.gd")
const Tiles := preload("../maps/tile_set_tiles.gd")

# In an edit, a layer that keeps what the world has there.
const UNCHANGED := "?"
const BLANK := "-"
const HALF := 0xffff
const HEADER_BYTES := 2

var count := 1
var map: QollapseMap
var _is_grid: bool


func _init(shown_on: QollapseMap) -> void:
	map = shown_on
	_is_grid = map is GridMapAdapter
	if map is TileSetMap:
		count = map._get_art().size()


func is_godots() -> bool:
	return _is_grid or map is TileSetMap


# Each layer's name.
func parts(tile: String) -> PackedStringArray:
	var found := tile.split("+", false) if count > 1 else PackedStringArray([tile] if tile else [])
	while found.size() < count:
		found.append(BLANK)
	return found


func joined(some_parts: PackedStringArray) -> String:
	return "" if some_parts.count(BLANK) == count else "+".join(some_parts)


# An edit of no layer.
func unchanged() -> String:
	return (UNCHANGED + "+").repeat(count - 1) + UNCHANGED


# A tile with an edit on top.
func edited(tile: String, edit: String) -> String:
	if count == 1:
		return tile if edit == UNCHANGED else edit
	var below := parts(tile)
	var above := parts(edit)
	for layer in count:
		below[layer] = below[layer] if above[layer] == UNCHANGED else above[layer]
	return joined(below)


func part_of(source: int, atlas_coords: Vector2i, alternative: int) -> String:
	if source < 0:
		return BLANK
	if _is_grid:
		return map._name_of(Vector2i(source, alternative))
	return Tiles.name_of(Vector4i(source, atlas_coords.x, atlas_coords.y, alternative))


# The source, the atlas coordinates and the alternative. In a GridMap, item and orientation.
func numbers_of(part: String) -> Vector4i:
	if _is_grid and part != BLANK:
		var item: Vector2i = map._parse(part)
		return Vector4i(item.x, 0, 0, item.y)
	return Tiles.parse(part)


# All of a layer, in the order in which its cells were first set. A record is three numbers.
func records(layer: int) -> PackedInt32Array:
	if _is_grid:
		return map._node.get("data").get("cells", PackedInt32Array())
	if map._canvas(layer) is TileMap:
		return map._canvas(layer).get("layer_%d/tile_data" % map._indices[layer])
	var data: PackedByteArray = map._canvas(layer).tile_map_data
	return data.slice(HEADER_BYTES).to_int32_array() if data else PackedInt32Array()


# For each layer that a tile uses: the layer, and a record's numbers without the cell.
func stamps(tile: String) -> Array[Vector3i]:
	var found: Array[Vector3i] = []
	var names := parts(tile)
	for layer in count:
		var is_as := numbers_of(names[layer])
		if is_as.x >= 0 and _is_grid:
			found.append(Vector3i(layer, 0, is_as.x | is_as.w << 16))
		elif is_as.x >= 0:
			found.append(Vector3i(layer, is_as.x | is_as.y << 16, is_as.z | is_as.w << 16))
	return found


# An erased cell keeps its record until the end of the frame.
func is_erased(some_records: PackedInt32Array, index: int) -> bool:
	return not _is_grid and some_records[index + 1] & HALF == HALF


# A record has only the lower 16 bits of each coordinate. This is the nearest cell with those.
func cell_of(some_records: PackedInt32Array, index: int, near: Vector3i) -> Vector3i:
	var z := some_records[index + 1] if _is_grid else 0
	var away := Vector3i(some_records[index] & HALF, some_records[index] >> 16, z) - near
	for axis in 3:
		away[axis] = ((away[axis] + 0x8000) & HALF) - 0x8000
	return near + away
