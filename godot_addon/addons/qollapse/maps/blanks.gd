@tool
extends RefCounted
# Copies of map nodes with no cells, scripts or other children.

const Space := preload("space.gd")


# Whether a stored property holds a map's cells.
static func holds_cells(node: Node, property: String) -> bool:
	if node is GridMap:
		return property in ["data", "baked_meshes"]
	return property == "tile_map_data" or (node is TileMap and property.ends_with("/tile_data"))


static func of_one(node: Node) -> Node:
	var copy: Node = ClassDB.instantiate(node.get_class())
	copy.name = node.name
	for entry in node.get_property_list():
		var name: String = entry["name"]
		var is_stored: bool = entry["usage"] & PROPERTY_USAGE_STORAGE
		var is_scripted: bool = entry["usage"] & PROPERTY_USAGE_SCRIPT_VARIABLE or name == "script"
		var is_left := is_scripted or holds_cells(node, name) or name == "unique_name_in_owner"
		if is_stored and not is_left and not is_same(node.get(name), copy.get(name)):
			copy.set(name, node.get(name))
	return copy


# A node with these maps under it, and what lies between. One from elsewhere follows the one before.
static func of_tree(node: Node, parts: Array[Node]) -> Node:
	if parts == [node]:
		return of_one(node)
	var top := of_one(node) if Space.has_place(node) and node not in parts else null
	if top == null:
		top = Node3D.new() if parts[0] is Node3D else (Node2D.new() as Node)
	var copies := {node: top}
	var parent := top
	for part in parts:
		parent = _holder(part.get_parent(), copies) if node.is_ancestor_of(part) else parent
		parent.add_child(of_one(part), true)
		if part != node:
			copies[part] = parent.get_child(-1)
	return top


static func _holder(node: Node, copies: Dictionary) -> Node:
	if not copies.has(node):
		copies[node] = of_one(node)
		_holder(node.get_parent(), copies).add_child(copies[node], true)
	return copies[node]
