@tool
extends "tile_set_map.gd"
# One TileMapLayer, or several that are learned and filled together.

var _layers: Array[TileMapLayer]


func _init(layers: Array[TileMapLayer]) -> void:
	_layers = layers
	for layer in layers:
		_tile_sets.append(layer.tile_set)
	_fit()


func _is_alive() -> bool:
	for index in _layers.size():
		if not is_instance_valid(_layers[index]):
			return false
	return super()


func _is_blank() -> bool:
	return not _layers.any(
		func(layer: TileMapLayer) -> bool: return layer.get_used_rect().has_area()
	)


func _read(layer: int, place: Vector2i) -> Vector4i:
	var node := _layers[layer]
	var source := node.get_cell_source_id(place)
	if source < 0:
		return Tiles.BLANK
	var atlas := node.get_cell_atlas_coords(place)
	return Vector4i(source, atlas.x, atlas.y, node.get_cell_alternative_tile(place))


func _write(layer: int, place: Vector2i, tile: Vector4i) -> void:
	_layers[layer].set_cell(place, tile.x, Vector2i(tile.y, tile.z), tile.w)


func _used(layer: int) -> Array[Vector2i]:
	return _layers[layer].get_used_cells()


func _blank_copy() -> Node:
	var copies := _layers.map(_emptied)
	for layer in copies.size():
		copies[layer].tile_set = _tile_sets[layer]
	if _node is TileMapLayer:
		return copies[0]
	var parent := Node2D.new()
	if _node is Node2D:
		parent.transform = _node.transform
		parent.y_sort_enabled = _node.y_sort_enabled
	for copy: TileMapLayer in copies:
		parent.add_child(copy)
	return parent


func _canvas(layer := 0) -> Node2D:
	return _layers[layer]
