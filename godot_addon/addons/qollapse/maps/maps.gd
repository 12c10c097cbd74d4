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


# The layers around one that is to be filled over the others, if they are those of the sample.
static func around(layer: Variant, drawn: QollapseMap) -> QollapseMap:
	if not is_instance_valid(layer) or layer is not TileMapLayer or drawn == null:
		return null
	var map := of(layer.get_parent())
	var art := drawn._get_art()
	if map is not LayersAdapter or art.size() < 2 or art.size() != map._get_art().size():
		return null
	for index in art.size():
		if (
			index != layer_index(layer)
			and (art[index] == null or art[index] != map._get_art()[index])
		):
			return null
	return map


static func layer_index(layer: TileMapLayer) -> int:
	return layer.get_parent().get_children().filter(_is_layer).find(layer)


# What keeps a map from showing the tiles of a sample.
static func differences(drawn: QollapseMap, map: QollapseMap) -> PackedStringArray:
	var names := [drawn._node.name, map._node.name]
	var layers := [drawn._get_art().size(), map._get_art().size()]
	if (drawn._frame.lattice == "cube") != (map._frame.lattice == "cube"):
		return ["Of %s and %s, one is flat and one is 3D. Use two maps of one kind." % names]
	if layers[1] > 0 and layers[0] > layers[1]:
		var why := "%s has %d layers, but %s has %d. Set Target to a node with as many as children."
		return [why % [names[0], layers[0], names[1], layers[1]]]
	if map._lacks_art():
		return ["Give %s and its sample a %s." % [names[1], map._art_name()]]
	return []


static func _is_layer(node: Node) -> bool:
	return node is TileMapLayer
