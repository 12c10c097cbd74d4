@tool
extends "tile_set_map.gd"
# TileMapLayers and the layers of TileMaps, which are learned and filled together.

const Blanks := preload("blanks.gd")

# The index of a layer that is a node of its own, and of one that only another sample has.
const OWN := -1
const ABSENT := -2

# For each layer, its node and its index there.
var _layers: Array[Node2D] = []
var _indices := PackedInt32Array()


func _init(nodes: Array[Node] = []) -> void:
	for node in nodes:
		for index: int in range(node.get_layers_count()) if node is TileMap else [OWN]:
			_add(node, index)


# Gives samples the same layers in the same order: the first one's, and then those that it lacks.
# Layers are the same if their names are, or else their depth and collision.
static func align(maps: Array) -> void:
	var all: Array[Array] = []
	var places := maps.map(func(map: QollapseMap) -> Array: return map._claim(all))
	for nth in maps.size():
		var map: QollapseMap = maps[nth]
		var indices: PackedInt32Array = map._indices
		var layers: Array[Node2D] = map._layers
		map._layers = layers.slice(0, 0)
		map._indices = PackedInt32Array()
		map._tile_sets.clear()
		for place in all.size():
			var own: int = places[nth].find(place)
			map._add(
				layers[own] if own >= 0 else all[place][0], indices[own] if own >= 0 else ABSENT
			)


func _is_alive() -> bool:
	for index in _layers.size():
		if not is_instance_valid(_layers[index]):
			return false
	return super()


func _is_blank() -> bool:
	return not _layers.any(func(layer: Node2D) -> bool: return layer.get_used_rect().has_area())


func _read(layer: int, place: Vector2i) -> Vector4i:
	var index := _indices[layer]
	if index == OWN:
		var node: TileMapLayer = _layers[layer]
		var id := node.get_cell_source_id(place)
		if id < 0:
			return Tiles.BLANK
		var at := node.get_cell_atlas_coords(place)
		return Vector4i(id, at.x, at.y, node.get_cell_alternative_tile(place))
	var map := _layers[layer] as TileMap
	var source := map.get_cell_source_id(index, place) if index != ABSENT else -1
	if source < 0:
		return Tiles.BLANK
	var atlas := map.get_cell_atlas_coords(index, place)
	return Vector4i(source, atlas.x, atlas.y, map.get_cell_alternative_tile(index, place))


func _write(layer: int, place: Vector2i, tile: Vector4i) -> void:
	if _indices[layer] == OWN:
		(_layers[layer] as TileMapLayer).set_cell(place, tile.x, Vector2i(tile.y, tile.z), tile.w)
	else:
		_layers[layer].set_cell(_indices[layer], place, tile.x, Vector2i(tile.y, tile.z), tile.w)


func _used(layer: int) -> Array[Vector2i]:
	if _indices[layer] == ABSENT:
		return []
	if _indices[layer] == OWN:
		return _layers[layer].get_used_cells()
	return _layers[layer].get_used_cells(_indices[layer])


func _parts() -> Array[Node]:
	var parts: Array[Node] = []
	for layer in _layers:
		if layer not in parts:
			parts.append(layer)
	return parts


func _over(nodes: Array[Node]) -> QollapseMap:
	var map: QollapseMap = get_script().new(nodes)
	map._node = nodes[0]
	return map


func _blank_copy() -> Node:
	var copy := Blanks.of_tree(_node, _parts())
	var copies := ([copy] + copy.find_children("*", "", true, false)).filter(
		func(node: Node) -> bool:
			return node is TileMap or (node is TileMapLayer and node.get_parent() is not TileMap)
	)
	for nth in copies.size():
		copies[nth].tile_set = _tile_sets[_layers.find(_parts()[nth])]
	return copy


func _canvas(layer := 0) -> Node2D:
	return _layers[layer]


func _layer_name(layer: int) -> String:
	var own: String = _layers[layer].name
	if _indices[layer] >= 0:
		own = _layers[layer].get_layer_name(_indices[layer])
	return own if own else "Layer %d" % layer


func _depth(layer: int) -> int:
	var own: int = _layers[layer].get_layer_z_index(_indices[layer]) if _indices[layer] >= 0 else 0
	return _layers[layer].z_index + own


# A sample in a running game often has all its collision switched off, to be out of the way.
func _collides(layer: int) -> bool:
	var is_off := func(node: Node2D) -> bool: return node.get("collision_enabled") == false
	return not is_off.call(_layers[layer]) or _layers.all(is_off)


func _add(node: Node2D, index: int) -> void:
	_layers.append(node)
	_indices.append(index)
	_tile_sets.append(node.tile_set)
	if _layers.size() == 1:
		_fit()


# Where each layer stands among `all`, which holds a node, a name and a nature for each.
func _claim(all: Array[Array]) -> Array:
	var places := _layers.map(func(_layer: Node2D) -> int: return -1)
	for mark: int in [1, 2]:
		for layer in places.size():
			for place in all.size():
				var is_same_layer: bool = all[place][mark] == _marks_of(layer)[mark]
				if places[layer] < 0 and place not in places and is_same_layer:
					places[layer] = place
	for layer in places.size():
		if places[layer] < 0:
			places[layer] = all.size()
			all.append(_marks_of(layer))
	return places


func _marks_of(layer: int) -> Array:
	return [_layers[layer], _layer_name(layer), [_depth(layer), _collides(layer)]]
