@tool
extends RefCounted
# Makes nodes from recipes, and gives them their parents only when all is set, so that `_ready` sees
# the finished level. A "source" is the path of an original, counted from the top of its level.

const Recipe := preload("recipe.gd")
const Space := preload("../maps/space.gd")
const Stored := preload("stored.gd")

# The parent of each node that waits for one in the tree.
var parents := {}
# The nodes that a scene must own to save them, each with whether its children are editable.
var owned := {}
# How far each node lies from where its original does.
var _shifts := {}
# [node, source, recipe, top] for each node that may refer to others.
var _unlinked: Array[Array] = []


# Null if its scene is gone.
func build(recipe: Dictionary, source: String) -> Node:
	var node := _new(recipe)
	if node:
		_dress(node, recipe, source, node)
	return node


func move(node: Node, parent: Node, pose: Transform3D) -> void:
	var before := Space.local(node).origin
	var outer := Transform3D.IDENTITY if node.top_level else Space.pose(parent, parents)
	Space.set_local(node, outer.affine_inverse() * pose)
	_shifts[node] = Space.local(node).origin - before


func adopt(parent: Node, node: Node, waits: bool) -> void:
	var stem := String(node.name).rstrip("0123456789")
	var number := 1
	while child_of(parent, node.name):
		number += 1
		node.name = stem + str(number)
	if waits:
		parents[node] = parent
	else:
		parent.add_child(node)


func child_of(parent: Node, name: String) -> Node:
	for node: Node in parents:
		if parents[node] == parent and node.name == name:
			return node
	return parent.get_node_or_null(name)


# Sets the paths, nodes and signals. `find` takes a source and the node that was built, and gives
# the nodes that now stand for it, the best first.
func link(find: Callable) -> void:
	for entry in _unlinked:
		var node: Node = entry[0]
		var near := func(path: NodePath) -> Array:
			return find.call(followed(entry[1], path), entry[3])
		var properties: Dictionary = entry[2].get("set", {})
		for name: String in properties:
			if _refers(properties[name]):
				_assign(node, name, _resolved(properties[name], node, near))
		for each: Array in entry[2].get("signals", []):
			for receiver: Node in near.call(each[1][Recipe.NODE]) if each[1] else []:
				_connect(node, receiver, each, _resolved(each[4], node, near))
	for entry in _unlinked:
		if entry[0] is AnimationMixer:
			_shift_tracks(entry[0])
	_unlinked = []


func open_instances(scene: Node) -> void:
	for node: Node in owned:
		if owned[node]:
			scene.set_editable_instance(node, true)


# The source that a path leads to from another.
static func followed(source: String, path: NodePath) -> String:
	var names := Array(source.split("/", false))
	for nth in path.get_name_count():
		var name := String(path.get_name(nth))
		if name == ".." and names and names[-1] != "..":
			names.pop_back()
		elif name != ".":
			names.append(name.replace("@", "_"))
	return "/".join(names)


func _new(recipe: Dictionary) -> Node:
	var node: Node
	if recipe.has("scene"):
		var scene := Stored.file(recipe["scene"]) as PackedScene
		# Only then does a saved scene list just what differs. An exported game lacks it.
		var state := PackedScene.GEN_EDIT_STATE_INSTANCE
		state = state if OS.has_feature("editor") else PackedScene.GEN_EDIT_STATE_DISABLED
		node = scene.instantiate(state) if scene else null
	elif ClassDB.is_parent_class(recipe["class"], "Node"):
		node = ClassDB.instantiate(recipe["class"])
	if node:
		node.name = recipe["name"]
		owned[node] = recipe.get("editable", false)
	return node


func _dress(node: Node, recipe: Dictionary, source: String, top: Node) -> void:
	if recipe.has("script"):
		node.set_script(recipe["script"])
	var properties: Dictionary = recipe.get("set", {})
	for name: String in properties:
		if not _refers(properties[name]):
			_assign(node, name, _resolved(properties[name], node, Callable()))
	for group: String in recipe.get("groups", []):
		node.add_to_group(group, true)
	_unlinked.append([node, source, recipe, top])
	for entry: Dictionary in recipe.get("children", []):
		var is_new := entry.has("scene") or entry.has("class")
		var child := _new(entry) if is_new else node.get_node_or_null(String(entry["name"]))
		if child:
			_dress(child, entry, followed(source, String(entry["name"])), top)
		if child and is_new:
			node.add_child(child, true)


func _resolved(value: Variant, node: Node, near: Callable) -> Variant:
	if value is Dictionary and value.has(Recipe.NODE):
		return (near.call(value[Recipe.NODE]) + [null])[0]
	if value is NodePath and _refers(value):
		var found: Array = near.call(value)
		var rest: String = (
			":" + value.get_concatenated_subnames() if value.get_subname_count() else ""
		)
		return NodePath(_path_between(node, found[0]) + rest) if found else value
	if value is Resource and value.resource_local_to_scene:
		return value.duplicate()
	return Stored._mapped(value, _resolved.bind(node, near))


func _path_between(from: Node, to: Node) -> String:
	var lines := [from, to].map(_line_of)
	while lines[0] and lines[1] and lines[0][0] == lines[1][0]:
		lines[0].pop_front()
		lines[1].pop_front()
	var steps: Array = lines[0].map(func(_node: Node) -> String: return "..")
	steps += lines[1].map(func(node: Node) -> String: return node.name)
	return "/".join(steps) if steps else "."


func _line_of(node: Node) -> Array:
	return _line_of(parents.get(node, node.get_parent())) + [node] if node else []


# An animation holds positions as they are, so it would take a moving platform back to the sample.
func _shift_tracks(player: AnimationMixer) -> void:
	var root := player.get_node_or_null(player.root_node)
	for library_name in player.get_animation_library_list() if root else []:
		var library := AnimationLibrary.new()
		var is_shifted := false
		for name in player.get_animation_library(library_name).get_animation_list():
			var animation := player.get_animation_library(library_name).get_animation(name)
			library.add_animation(name, _shifted(animation, root))
			is_shifted = is_shifted or library.get_animation(name) != animation
		if is_shifted:
			player.remove_animation_library(library_name)
			player.add_animation_library(library_name, library)


func _shifted(animation: Animation, root: Node) -> Animation:
	var copy := animation
	for track in animation.get_track_count():
		var path := animation.track_get_path(track)
		var shift: Vector3 = _shifts.get(root.get_node_or_null(path), Vector3.ZERO)
		var type := animation.track_get_type(track)
		var property := path.get_concatenated_subnames() if path.get_subname_count() else &""
		var moves := type == Animation.TYPE_VALUE and property.get_slice(":", 0) == "position"
		if not shift or not (moves or type == Animation.TYPE_POSITION_3D):
			continue
		copy = animation.duplicate() if copy == animation else copy
		for key in copy.track_get_key_count(track):
			var value: Variant = copy.track_get_key_value(track, key)
			var step: Variant = (
				shift[property.right(1)] if ":" in property else Space.like(value, shift)
			)
			copy.track_set_key_value(track, key, value + step)
	return copy


static func _connect(node: Node, receiver: Node, entry: Array, binds: Array) -> void:
	var callable := Callable(receiver, entry[2])
	callable = callable.bindv(binds) if binds else callable
	callable = callable.unbind(entry[5]) if entry[5] else callable
	if node.has_signal(entry[0]) and not node.is_connected(entry[0], callable):
		node.connect(entry[0], callable, entry[3])


# A typed array or dictionary takes no plain one.
static func _assign(node: Node, name: String, value: Variant) -> void:
	var now: Variant = node.get(name)
	if value is Array and now is Array:
		value = Array(
			value, now.get_typed_builtin(), now.get_typed_class_name(), now.get_typed_script()
		)
	elif value is Dictionary and now is Dictionary:
		now = now.duplicate()
		now.clear()
		value = now.merged(value)
	node.set(name, value)


static func _refers(value: Variant) -> bool:
	if value is NodePath:
		return value and not value.is_absolute() and not String(value).begins_with("%")
	if value is Dictionary:
		return value.has(Recipe.NODE) or value.values().any(_refers)
	return value is Array and value.any(_refers)
