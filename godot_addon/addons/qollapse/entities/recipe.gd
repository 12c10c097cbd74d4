@tool
extends RefCounted
# Describes a node as a scene file would: by its scene or class, and by all that differs from a new
# one. `builder.gd` makes nodes from that.
#
# A recipe has "name", and where they apply: "scene" or "class", "script", "set" for properties,
# "groups", "signals", "children" and "editable". A child with neither scene nor class comes with
# its parent's scene. A node in a property becomes {NODE: its path}.

const Blanks := preload("../maps/blanks.gd")
const Stored := preload("stored.gd")

const NODE := "@node"

# The nodes that the latest recipe refers to.
var mentioned: Array[Node] = []
var _new_ones := {}
var _stored := Stored.new()


func _notification(what: int) -> void:
	if what == NOTIFICATION_PREDELETE:
		for node: Node in _new_ones.values():
			node.free()


# A node with all that is under it.
func of(node: Node) -> Dictionary:
	mentioned = []
	return _whole(node, node)


# A node alone. Of a map, it leaves out the cells.
func of_shell(node: Node) -> Dictionary:
	var recipe := {"class": node.get_class()}
	return _differences(node, _new_one(recipe), recipe, false)


func _whole(node: Node, top: Node) -> Dictionary:
	var scene := node.scene_file_path
	var recipe := {"scene": scene} if scene else {"class": node.get_class()}
	Stored.allow(scene)
	var is_editable := scene and (node.owner == null or node.owner.is_editable_instance(node))
	if is_editable and node.owner:
		recipe["editable"] = true
	_differences(node, _new_one(recipe), recipe, true)
	return _with_children(node, _new_one(recipe), recipe, top, is_editable)


func _with_children(
	node: Node, new_one: Node, recipe: Dictionary, top: Node, is_editable: bool
) -> Dictionary:
	# In a running game, a child with no owner was added by a script, which will add it to a copy
	# too.
	var is_handmade: bool = top.owner == null and not (top.scene_file_path and top.get_script())
	for child in node.get_children():
		var twin := new_one.get_node_or_null(NodePath(child.name))
		var entry := {}
		if twin:
			entry = _differences(child, twin, {}, true) if is_editable else {"name": child.name}
			_with_children(child, twin, entry, top, is_editable)
		elif child.owner or is_handmade:
			entry = _whole(child, top)
		if entry.size() > 1:
			recipe.get_or_add("children", []).append(entry)
	return recipe


func _differences(node: Node, new_one: Node, recipe: Dictionary, with_cells: bool) -> Dictionary:
	recipe["name"] = String(node.name).validate_node_name()
	if node.get_script() != new_one.get_script():
		recipe["script"] = node.get_script()
	for entry in node.get_property_list():
		var name: String = entry["name"]
		if not entry["usage"] & PROPERTY_USAGE_STORAGE or name == "script":
			continue
		if not with_cells and Blanks.holds_cells(node, name):
			continue
		var value: Variant = _plain(node.get(name), node)
		if not _is_alike(value, _plain(new_one.get(name), new_one)):
			recipe.get_or_add("set", {})[name] = value
	var groups := Array(node.get_groups()).map(str).filter(
		func(group: String) -> bool:
			return not group.begins_with("_") and not new_one.is_in_group(group)
	)
	groups.sort()
	var inherited := _signals(new_one)
	var signals := _signals(node).filter(func(each: Array) -> bool: return each not in inherited)
	for part: Array in [["groups", groups], ["signals", signals]]:
		if part[1]:
			recipe[part[0]] = part[1]
	return recipe


# The connections that a scene would save, as [signal, receiver, method, flags, binds, unbinds].
func _signals(node: Node) -> Array:
	var found := []
	for entry in node.get_signal_list():
		for link in node.get_signal_connection_list(entry["name"]):
			var callable: Callable = link["callable"]
			if link["flags"] & CONNECT_PERSIST and callable.get_object() is Node:
				var flags: int = (
					link["flags"] & (CONNECT_PERSIST | CONNECT_DEFERRED | CONNECT_ONE_SHOT)
				)
				var binds: Array = _plain(callable.get_bound_arguments(), node)
				var receiver: Variant = _plain(callable.get_object(), node)
				var method := String(callable.get_method())
				found.append([entry["name"], receiver, method, flags, binds, _unbinds(callable)])
	return found


func _plain(value: Variant, node: Node) -> Variant:
	if value is Array:
		return value.map(_plain.bind(node))
	if value is Dictionary:
		var entries := {}
		for key: Variant in value:
			entries[key] = _plain(value[key], node)
		return entries
	if typeof(value) == TYPE_OBJECT and not is_instance_valid(value):
		return null
	if value is NodePath and value and not value.is_absolute() and node.has_node(value):
		mentioned.append(node.get_node(value))
	if value is Node and _root_of(value) == _root_of(node):
		mentioned.append(value)
		return {NODE: node.get_path_to(value)}
	return null if value is Object and value is not Resource else value


# Each instance has its own copy of a resource that is local to its scene.
func _is_alike(value: Variant, other: Variant) -> bool:
	if value is Resource and other is Resource and other.resource_local_to_scene:
		return _stored.describe(value) == _stored.describe(other)
	return typeof(value) == typeof(other) and value == other


func _new_one(recipe: Dictionary) -> Node:
	var key: String = recipe.get("scene", recipe.get("class"))
	if not _new_ones.has(key):
		_new_ones[key] = (
			load(key).instantiate() if recipe.has("scene") else ClassDB.instantiate(key)
		)
	return _new_ones[key]


static func _root_of(node: Node) -> Node:
	return _root_of(node.get_parent()) if node.get_parent() else node


# Godot 4.3 counts them as negative binds.
static func _unbinds(callable: Variant) -> int:
	if Engine.get_version_info()["hex"] < 0x040400:
		return maxi(-callable.get_bound_arguments_count(), 0)
	return callable.get_unbound_arguments_count()
