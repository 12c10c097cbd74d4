@tool
extends RefCounted
# Turns a result's entities into nodes under a map, with their paths and signals led to each other.
#
# `place` does it all. To spread the work over frames, call `make` for each, then `link`, and then
# `attach`.

const Builder := preload("builder.gd")
const Reader := preload("reader.gd")
const Recipe := preload("recipe.gd")
const Space := preload("../maps/space.gd")
const Stored := preload("stored.gd")
const Stretch := preload("stretch.gd")

var builder := Builder.new()
# The nodes that stand for each source.
var copies := {}
# The top of the sample's level, where a path that leads to no copy still finds the original.
var originals: Node
# The nodes that were in the map before, by kind. A path may lead to one if no copy is made.
var residents := {}
var _map: QollapseMap
# The parent of the entities whose own has no counterpart.
var _home: Node
var _learned: Array
var _stored := Stored.new()
var _references := {}
var _kinds := {}
# For each node that `make` gave, its entity and its source.
var _made := {}


func _init(map: QollapseMap, rules: QollapseRules) -> void:
	_learned = rules._entities()
	aim(map, map._node)


func aim(map: QollapseMap, home: Node) -> void:
	_map = map
	_home = home


# `first` is where the result's first cell lies on the map's lattice. Gives a node for each entity,
# or null.
func place(entities: Array, first: Vector3i) -> Array:
	var nodes := entities.map(make.bind(first))
	link(nodes)
	attach()
	return nodes


# Null if the entity is none of Godot's, or its scene is gone.
func make(entity: Dictionary, first: Vector3i) -> Node:
	var facts := _reference_of(entity)
	var node := builder.build(facts["recipe"], facts["source"]) if facts else null
	if node == null:
		return null
	var middle: Vector3 = Reader.vector(entity["at"]) + facts["middle"]
	var centre := _map._centre(cell_of(entity, first))
	centre += (
		_map._frame.swapped(middle - middle.floor() - Vector3.ONE / 2).snappedf(1.0 / 64)
		* _map._pitch()
	)
	var parent := parent_for(facts)
	builder.move(node, parent, Space.pose(_map._space()) * facts["pose"].translated(centre))
	add(parent, node, facts["source"])
	_made[node] = [entity, facts["source"]]
	return node


# A copy of a node that serves the whole level.
func fixture(original: Node, source: String, parent: Node, stretch: Stretch) -> Node:
	var node := builder.build(Recipe.new().of(original), source)
	if Space.has_place(node):
		builder.move(node, parent, stretch.pose_for(original))
	add(parent, node, source)
	return node


func cell_of(entity: Dictionary, first: Vector3i) -> Vector3i:
	var middle: Vector3 = (
		Reader.vector(entity["at"]) + _reference_of(entity).get("middle", Vector3.ZERO)
	)
	return _map._frame.to_cell(first + Vector3i(middle.floor()))


# Gives a new node its parent, at once if that is new too.
func add(parent: Node, node: Node, source: String) -> void:
	builder.adopt(parent, node, not builder.owned.has(parent) or parent.is_inside_tree())
	copies.get_or_add(source, []).append(node)


# `nodes` has what `make` gave for each of one result's entities, or null.
func link(nodes: Array) -> void:
	builder.link(_find.bind(nodes))


func attach() -> void:
	for node: Node in builder.parents:
		builder.parents[node].add_child(node)
	builder.parents = {}


func _reference_of(entity: Dictionary) -> Dictionary:
	var text: String = entity.get("reference", "")
	if text.is_empty() and entity.get("source", INF) < _learned.size():
		text = _learned[int(entity["source"])].get("reference", "")
	if not _references.has(text):
		_references[text] = _stored.parse(text)
	return _references[text]


func parent_for(facts: Dictionary) -> Node:
	var parent := _home
	if copies.has(facts["anchor"]):
		parent = copies[facts["anchor"]][0]
	elif facts["layer"] >= 0 and facts["layer"] < _map._parts().size():
		parent = _map._parts()[facts["layer"]]
	for holder: Array in facts["holders"]:
		parent = _holder_in(parent, holder[1], holder[0])
	return parent


# The child that stands for a node that only holds others. It is made if there is none.
func _holder_in(parent: Node, recipe: Dictionary, source: String) -> Node:
	var holder := builder.child_of(parent, recipe["name"])
	if holder == null:
		holder = builder.build(recipe, source)
		add(parent, holder, source)
	copies[source] = [holder]
	return holder


# The nodes that stand for a source as one copy sees it: itself, the one that it is linked to, the
# nearest, and for the only copy of its original all of them.
func _find(source: String, from: Node, nodes: Array) -> Array:
	var head := source
	while head and not copies.has(head) and _kind_at(head).is_empty():
		head = head.get_base_dir()
	var found: Array = copies.get(head, []).filter(is_instance_valid)
	var links: Dictionary = _made[from][0].get("links", {}) if _made.has(from) else {}
	if from in found:
		found = [from]
	elif links.get(head, INF) < nodes.size() and nodes[int(links[head])]:
		found = [nodes[int(links[head])]]
	elif _made.has(from) and _kind_at(head):
		found = _nearest(found if found else _of_kind(_kind_at(head)), from)
	elif _kind_at(head) and found.is_empty():
		found = _of_kind(_kind_at(head)).slice(0, 1)
	var rest := source.substr(head.length()).trim_prefix("/")
	found = found.map(
		func(node: Node) -> Node: return node.get_node_or_null(rest) if rest else node
	)
	found = found.filter(is_instance_valid)
	var original := originals.get_node_or_null(source if source else ".") if originals else null
	return [original] if original and found.is_empty() and _kind_at(head).is_empty() else found


# The kind of the sample's entity with this source, if there is one.
func _kind_at(source: String) -> String:
	for entity: Dictionary in [] if _kinds else _learned:
		_kinds[_reference_of(entity).get("source")] = entity["kind"]
	return _kinds.get(source, "")


func _of_kind(kind: String) -> Array:
	var is_one := func(node: Variant) -> bool:
		return is_instance_valid(node) and _made[node][0]["kind"] == kind
	return residents.get(kind, []) + _made.keys().filter(is_one)


func _nearest(nodes: Array, from: Node) -> Array:
	var here := Space.pose(from, builder.parents).origin
	var distances := nodes.map(
		func(node: Node) -> float: return Space.pose(node, builder.parents).origin.distance_to(here)
	)
	return [nodes[distances.find(distances.min())]] if nodes else []
