@tool
extends RefCounted
# Picks the adapter for a node. Nothing outside this folder knows a kind of map node.

const GridMapAdapter := preload("grid_map.gd")
const TileMapAdapter := preload("tile_map.gd")
const LayersAdapter := preload("tile_map_layers.gd")

const KINDS := "a TileMapLayer, a node with TileMapLayer children, a TileMap or a GridMap"


# Null if the node is no map, or has been freed.
static func of(node: Variant) -> QollapseMap:
	if not is_instance_valid(node):
		return null
	var map: QollapseMap
	var layers: Array[TileMapLayer] = []
	layers.assign([node] if node is TileMapLayer else node.get_children().filter(_is_layer))
	if node.has_method("get_qollapse_map"):
		# In the editor, only a tool script runs.
		if not Engine.is_editor_hint() or node.get_script().is_tool():
			map = node.get_qollapse_map()
	elif node is GridMap:
		map = GridMapAdapter.new(node)
	elif node is TileMap and node.get_layers_count() > 0:
		map = TileMapAdapter.new(node)
	elif layers:
		map = LayersAdapter.new(layers)
	if map:
		map._node = node
	return map


static func _is_layer(node: Node) -> bool:
	return node is TileMapLayer
