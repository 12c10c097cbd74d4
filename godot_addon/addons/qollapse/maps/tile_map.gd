@tool
extends "tile_set_map.gd"
# The older TileMap node, with all its layers.

var _map: TileMap


func _init(map: TileMap) -> void:
	_map = map
	_tile_sets.resize(map.get_layers_count())
	_tile_sets.fill(map.tile_set)
	_fit()


func _read(layer: int, place: Vector2i) -> Vector4i:
	var source := _map.get_cell_source_id(layer, place)
	if source < 0:
		return Tiles.BLANK
	var atlas := _map.get_cell_atlas_coords(layer, place)
	return Vector4i(source, atlas.x, atlas.y, _map.get_cell_alternative_tile(layer, place))


func _write(layer: int, place: Vector2i, tile: Vector4i) -> void:
	_map.set_cell(layer, place, tile.x, Vector2i(tile.y, tile.z), tile.w)


func _blank_copy() -> Node:
	var copy: TileMap = _emptied(_map)
	copy.tile_set = _tile_sets[0]
	return copy


func _used(layer: int) -> Array[Vector2i]:
	return _map.get_used_cells(layer)
