@tool
extends RefCounted
# The entities of the loaded chunks. One that the game frees, or takes elsewhere, stays gone.

signal placed(node: Node, id: String)
signal removed(id: String)

# Makes the nodes for entities that may refer to each other, given their chunk's first cell.
var _place: Callable
var _gone: Dictionary
# By id: the node, and the parent that it was given.
var _nodes := {}
var _leaving := {}


func _init(place: Callable, gone: Dictionary) -> void:
	_place = place
	_gone = gone


# A chunk's entities in parties, which link to nobody outside.
static func parties(entities: Array) -> Array:
	var party_of := []
	for index in entities.size():
		party_of.append([index])
	for index in entities.size():
		for other: int in entities[index].get("links", {}).values():
			if other not in party_of[index]:
				party_of[index].append_array(party_of[other])
				for member: int in party_of[other]:
					party_of[member] = party_of[index]
	var found := []
	for index in entities.size():
		if party_of[index][0] == index:
			found.append(party_of[index])
	return found


func bring(entities: Array, party: Array, first: Vector3i) -> void:
	var living := party.filter(func(each: int) -> bool: return not _gone.has(entities[each]["id"]))
	var wanted := []
	for index: int in living:
		var links := {}
		for property: String in entities[index].get("links", {}):
			var other := living.find(int(entities[index]["links"][property]))
			if other >= 0:
				links[property] = other
		wanted.append(entities[index].merged({"links": links}, true))
	var nodes: Array = _place.call(wanted, first) if wanted else []
	for index in nodes.size():
		if is_instance_valid(nodes[index]):
			var id: String = wanted[index]["id"]
			_nodes[id] = [nodes[index], nodes[index].get_parent()]
			nodes[index].set_meta(&"qollapse_id", id)
			nodes[index].tree_exited.connect(_on_exited.bind(id))
			placed.emit(nodes[index], id)


# Frees its node, as its chunk unloads.
func dismiss(id: String) -> void:
	_look_for(id)
	if _nodes.has(id):
		_nodes[id][0].queue_free()
		_nodes.erase(id)


func remove(id: String) -> void:
	dismiss(id)
	_note_gone(id)


func node_of(id: String) -> Node:
	_look_for(id)
	return _nodes[id][0] if _nodes.has(id) else null


# Without `surely`, a node that is only about to be freed is left for later.
func collect(surely: bool) -> void:
	var ids := _nodes.keys() if surely else _leaving.keys()
	_leaving.clear()
	for id: String in ids:
		_look_for(id)


func _look_for(id: String) -> void:
	if not _nodes.has(id):
		return
	var node: Variant = _nodes[id][0]
	var parent: Variant = _nodes[id][1]
	var is_alive: bool = is_instance_valid(node) and not node.is_queued_for_deletion()
	if is_alive and node.get_parent() == parent:
		return
	_nodes.erase(id)
	# Those that went with their whole level were not taken.
	if is_instance_valid(parent):
		_note_gone(id)


func _note_gone(id: String) -> void:
	if not _gone.has(id):
		_gone[id] = true
		removed.emit(id)


func _on_exited(id: String) -> void:
	_leaving[id] = true
