@tool
extends RefCounted
# What one fill does to a map and the nodes under it, so that it can be undone and done again.

const Budget := preload("../budget.gd")

var map: QollapseMap
var cells: Array[Vector3i] = []
var before := PackedStringArray()
var after := PackedStringArray()
var _loans: Array[Array] = []
# [node, parent, index, the nodes in it that the scene owns, whether it was added]
var _moves: Array[Array] = []
# [object, property, before, after]
var _settings: Array[Array] = []
# [dictionary, the entries that `swap` puts back]
var _swaps: Array[Array] = []
var _is_done := true


func _init(changed: QollapseMap) -> void:
	map = changed


# The nodes that it keeps out of the tree go with it.
func _notification(what: int) -> void:
	if what == NOTIFICATION_PREDELETE:
		for move in _moves:
			if move[4] != _is_done and is_instance_valid(move[0]) and move[0].get_parent() == null:
				move[0].queue_free()


# A cell that was drawn on in the meantime is left alone. Cancelling only makes this end at once, so
# a map is never left half filled.
func write(budget: Budget) -> void:
	_loans = map._loans()
	for loan in _loans:
		loan[0].set(loan[1], loan[2])
	map._forget()
	for index in cells.size():
		if budget.is_spent() and not budget.cancelled:
			await budget.rest()
			if not map._is_alive():
				return
		var now := map.get_tile(cells[index])
		if now == before[index]:
			map.set_tile(cells[index], after[index])
		else:
			before[index] = now
			after[index] = now


func remove(node: Node) -> void:
	var all := [node] + node.find_children("*", "", true, false)
	var owned := all.filter(
		func(each: Node) -> bool: return each.owner and each.owner == node.owner
	)
	_moves.append([node, node.get_parent(), node.get_index(), owned, false])
	node.get_parent().remove_child(node)


# `owned` has the nodes in it that the scene must save.
func add(node: Node, parent: Node, owned: Array) -> void:
	_moves.append([node, parent, parent.get_child_count(), owned, true])
	_put_back(_moves[-1])


func assign(object: Object, property: String, value: Variant) -> void:
	_settings.append([object, property, object.get(property), value])
	object.set(property, value)


# For a dictionary that is too large to copy for each stroke, and has changed in place.
func note_swap(entries: Dictionary, earlier: Dictionary) -> void:
	_swaps.append([entries, earlier])


# Sets these entries and erases those that are null. Gives what would put them back.
static func swap(entries: Dictionary, values: Dictionary) -> Dictionary:
	var earlier := {}
	for key: Variant in values:
		earlier[key] = entries.get(key)
		if values[key] == null:
			entries.erase(key)
		else:
			entries[key] = values[key]
	return earlier


func replay(forwards: bool) -> void:
	if not map._is_alive():
		return
	for each: Array in _swaps if _is_done != forwards else []:
		each[1] = swap(each[0], each[1])
	_is_done = forwards
	map._forget()
	var tiles := after if forwards else before
	for index in cells.size():
		map.set_tile(cells[index], tiles[index])
	for loan in _loans:
		loan[0].set(loan[1], loan[2] if forwards else null)
	for nth in _moves.size():
		var move := _moves[nth if forwards else -1 - nth]
		if is_instance_valid(move[0]) and is_instance_valid(move[1]):
			(_put_back if move[4] == forwards else _take_out).call(move)
	for setting in _settings:
		if is_instance_valid(setting[0]):
			setting[0].set(setting[1], setting[3 if forwards else 2])


func _put_back(move: Array) -> void:
	var parent: Node = move[1]
	parent.add_child(move[0], true)
	parent.move_child(move[0], mini(move[2], parent.get_child_count() - 1))
	for node: Node in move[3].filter(is_instance_valid):
		node.owner = map._node.owner if map._node.owner else map._node


func _take_out(move: Array) -> void:
	if move[0].get_parent():
		move[0].get_parent().remove_child(move[0])
