@tool
extends RefCounted
# What one fill does to a map, so that it can be undone and done again.

const Budget := preload("../budget.gd")

var map: QollapseMap
var cells: Array[Vector3i] = []
var before := PackedStringArray()
var after := PackedStringArray()
var _loans: Array[Array] = []


func _init(changed: QollapseMap) -> void:
	map = changed


# A cell that was drawn on in the meantime is left alone. Cancelling only makes this end at once, so
# a map is never left half filled.
func write(budget: Budget) -> void:
	_lend()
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


func replay(forwards: bool) -> void:
	if not map._is_alive():
		return
	var tiles := after if forwards else before
	for index in cells.size():
		map.set_tile(cells[index], tiles[index])
	for loan in _loans:
		loan[0].set(loan[1], loan[2] if forwards else null)


func _lend() -> void:
	_loans = map._loans()
	for loan in _loans:
		loan[0].set(loan[1], loan[2])
