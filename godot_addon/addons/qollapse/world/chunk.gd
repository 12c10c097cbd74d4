@tool
extends RefCounted
# One chunk on the map. It is set and erased a few cells at a time.

const Box := preload("../maps/box.gd")
const Budget := preload("../budget.gd")
const Palette := preload("../maps/palette.gd")

const CELLS_PER_LOOK_AT_THE_CLOCK := 8

var at: Vector3i
var is_leaving := false
var _map: QollapseMap
var _box := Box.new()
var _tiles: PackedStringArray
var _cells: PackedInt32Array
var _route: PackedInt32Array
var _next := 0


func _init(content: QollapseContent, palette: Palette) -> void:
	at = content.chunk
	_map = palette.map
	_box.include(at * content.size)
	_box.include(_box.first + content.size - Vector3i.ONE)
	_tiles = palette.tiles_named(content.tiles)
	_cells = content.cells
	_route = content.route


func route() -> Array:
	return Array(_route).map(_cell)


# Tells whether it is done. A tile that is already on the map stays, and is noted in `drawn`.
func arrive(edits: Dictionary, drawn: Dictionary, budget: Budget) -> bool:
	var east: Vector3i = _map._frame.axes[0]
	var width := _box.size().x
	while _next < _cells.size():
		var cell := _cell(_next)
		for _step in mini(CELLS_PER_LOOK_AT_THE_CLOCK, width - _next % width):
			var present := _map.get_tile(cell)
			if present:
				drawn[cell] = present
			else:
				_map.set_tile(cell, edits.get(cell, _generated(_next)))
			_next += 1
			cell += east
		if budget.is_spent():
			break
	return _next == _cells.size()


# Tells whether it is done.
func leave(edits: Dictionary, budget: Budget) -> bool:
	is_leaving = true
	var east: Vector3i = _map._frame.axes[0]
	var width := _box.size().x
	while _next > 0:
		var cell := _cell(_next - 1)
		for _step in mini(CELLS_PER_LOOK_AT_THE_CLOCK, (_next - 1) % width + 1):
			_next -= 1
			_note_edit(cell, _next, edits)
			_map.set_tile(cell, "")
			cell -= east
		if budget.is_spent():
			break
	return _next == 0


func note_edits(edits: Dictionary) -> void:
	for index in _next:
		_note_edit(_cell(index), index, edits)


func _note_edit(cell: Vector3i, index: int, edits: Dictionary) -> void:
	var present := _map.get_tile(cell)
	if present == _generated(index):
		edits.erase(cell)
	else:
		edits[cell] = present


func _cell(index: int) -> Vector3i:
	return _map._frame.to_cell(_box.at_index(index))


func _generated(index: int) -> String:
	return _tiles[_cells[index]] if _cells[index] >= 0 else ""
