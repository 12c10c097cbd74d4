@tool
extends RefCounted
# Picks the adapter for a node. Nothing outside this folder knows a kind of map node.

const FloorPlan := preload("floor_plan.gd")
const GridMapAdapter := preload("grid_map.gd")
const LayersAdapter := preload("tile_map_layers.gd")
const Space := preload("space.gd")
const Tiles := preload("tile_set_tiles.gd")

const KINDS := "a TileMapLayer, a TileMap, a GridMap or a parent of such maps"
# The group of all targets, which is not saved. They are no part of a sample that lies above them.
const TARGETS := &"_qollapse_targets"


# Null if the node is no map, or has been freed. A parent of TileMapLayers is just those, unless
# `is_deep`.
static func of(node: Variant, is_deep := false) -> QollapseMap:
	if not is_instance_valid(node):
		return null
	var map: QollapseMap
	if node.has_method("get_qollapse_map"):
		# In the editor, only a tool script runs.
		if not Engine.is_editor_hint() or node.get_script().is_tool():
			map = node.get_qollapse_map()
	elif node is GridMap:
		map = GridMapAdapter.new(node)
	else:
		var parts := _parts_of(node, is_deep)
		if parts and parts[0] is GridMap:
			map = FloorPlan.new(parts)
		elif parts:
			map = LayersAdapter.new(parts)
	if map:
		map._node = node
	return map


# A sample as release 3 reads it.
static func of_sample(node: Variant, is_deep: bool) -> QollapseMap:
	var map := of(node, is_deep)
	return as_plan(map) if map is GridMapAdapter and map._has_large_meshes() else map


# The stride of a floor plan, or 0 for any other map.
static func stride_of(map: QollapseMap) -> int:
	return map._frame.stride if map is FloorPlan else 0


# A GridMap as a floor plan, whose cells are so many of its own across. With 0 that is worked out.
static func as_plan(map: QollapseMap, stride := 0) -> QollapseMap:
	if map is not GridMapAdapter and map is not FloorPlan:
		return map
	var plan := FloorPlan.new(map._parts(), stride)
	plan._node = map._node
	return plan


# Gives samples with different numbers of layers the same ones.
static func align(maps: Array) -> void:
	var counts := maps.map(func(map: QollapseMap) -> int: return map._get_art().size())
	var have_layers := maps.all(func(map: QollapseMap) -> bool: return map is LayersAdapter)
	if have_layers and counts.min() != counts.max():
		LayersAdapter.align(maps)


# Without the layers that a TileMap has for itself.
static func nodes_under(node: Node) -> Array:
	var found := []
	for child in node.get_children():
		found += [child] + nodes_under(child)
	return found


static func is_map(node: Node) -> bool:
	return node is TileMapLayer or node is GridMap or (node is TileMap and node.get_layers_count())


# Whether a map made this node for one of its cells.
static func is_scene_tile(node: Node) -> bool:
	var parent := node.get_parent()
	if node.owner or not (parent is TileMapLayer or parent is TileMap) or parent.tile_set == null:
		return false
	return node.scene_file_path in Tiles.scenes(parent.tile_set)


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
	return drawn._mistakes()


static func _parts_of(node: Node, is_deep: bool) -> Array[Node]:
	if is_map(node):
		return [node]
	var parts := node.get_children().filter(_is_layer)
	if is_deep or parts.is_empty():
		parts = _maps_under(node, true)
	if parts.is_empty():
		parts = _maps_under(node, false)
	var is_flat: bool = parts and parts[0] is Node2D
	var alike := parts.filter(func(part: Node) -> bool: return (part is Node2D) == is_flat)
	return Array(alike, TYPE_OBJECT, "Node", null)


# A map in an instance, or in a node that was moved, belongs to a thing such as a house. So those
# are passed over if `is_choosy`.
static func _maps_under(node: Node, is_choosy: bool) -> Array:
	var found := []
	for child in node.get_children():
		var is_thing := child.scene_file_path or Space.local(child).origin
		var is_backdrop := child is CanvasLayer or child is Parallax2D
		if is_backdrop or (child.is_in_group(TARGETS) and not _is_layer(child)):
			continue
		if is_map(child):
			found.append(child)
		if not (is_choosy and is_thing):
			found.append_array(_maps_under(child, is_choosy))
	return found


static func _is_layer(node: Node) -> bool:
	return node is TileMapLayer
