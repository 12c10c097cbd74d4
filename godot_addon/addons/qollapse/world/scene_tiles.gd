@tool
extends RefCounted
# Notices the scene tiles whose nodes the game has freed. Godot leaves their cells as they were, so
# they would come back with their chunk.

signal freed(layer: int, cell: Vector3i)

const Layers := preload("layers.gd")

var _layers: Layers
# By (x, y, layer): the node, and the tile that it came from.
var _nodes := {}
var _has_news := false


func _init(layers: Layers) -> void:
	_layers = layers
	if layers.map is not Layers.TileSetMap:
		return
	var canvases := {}
	for layer in layers.count:
		canvases.get_or_add(layers.map._canvas(layer), []).append(layer)
	for canvas: Node2D in canvases:
		canvas.child_entered_tree.connect(_on_entered.bind(canvas, canvases[canvas]))
		canvas.child_exiting_tree.connect(_on_exiting)


# Without `surely`, a node that is only about to be freed is left for later.
func collect(surely: bool) -> void:
	if not (surely or _has_news):
		return
	_has_news = false
	for key: Vector3i in _nodes.keys():
		var node: Variant = _nodes.get(key, [null])[0]
		var canvas: Node2D = _layers.map._canvas(key.z)
		if is_instance_valid(node) and not node.is_queued_for_deletion():
			if node.get_parent() == canvas:
				continue
		var tile: Variant = _nodes.get(key, [null, null])[1]
		_nodes.erase(key)
		# Godot frees them too: when their cell changes, and when their layer is switched off.
		var is_still_set: bool = tile == _layers.map._read(key.z, Vector2i(key.x, key.y))
		var index: int = _layers.map._indices[key.z]
		var is_on: bool = canvas.is_layer_enabled(index) if canvas is TileMap else canvas.enabled
		if is_still_set and is_on and canvas.is_inside_tree():
			freed.emit(key.z, Vector3i(key.x, key.y, 0))


# Call it when the world itself erases cells. It may set them again before Godot makes their nodes.
func forget(is_erased: Callable) -> void:
	for key: Vector3i in _nodes.keys():
		if is_erased.call(Vector3i(key.x, key.y, 0)):
			_nodes.erase(key)


func _on_entered(node: Node, canvas: Node2D, layers: Array) -> void:
	if node.scene_file_path.is_empty() or "position" not in node or node.position is not Vector2:
		return
	var place: Vector2i = canvas.local_to_map(node.position - _own_position(node.scene_file_path))
	for layer: int in layers:
		var tile: Vector4i = _layers.map._read(layer, place)
		var source: TileSetSource = canvas.tile_set.get_source(tile.x) if tile.x >= 0 else null
		if source is TileSetScenesCollectionSource and source.has_scene_tile_id(tile.w):
			if source.get_scene_tile_scene(tile.w).resource_path == node.scene_file_path:
				_nodes[Vector3i(place.x, place.y, layer)] = [node, tile]


func _on_exiting(_node: Node) -> void:
	_has_news = true


# Godot adds it to the cell's.
static func _own_position(scene_path: String) -> Vector2:
	var state := (load(scene_path) as PackedScene).get_state()
	for index in state.get_node_property_count(0):
		if state.get_node_property_name(0, index) == &"position":
			return state.get_node_property_value(0, index)
	return Vector2.ZERO
