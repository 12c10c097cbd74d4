@tool
extends RefCounted
# One chunk on the map. It is set and erased a few cells at a time, and its entities come last.

const Box := preload("../maps/box.gd")
const Budget := preload("../budget.gd")
const Edits := preload("edits.gd")
const Palette := preload("../maps/palette.gd")
const Population := preload("population.gd")
const Watch := preload("watch.gd")

const CELLS_PER_LOOK_AT_THE_CLOCK := 8

var at: Vector3i
var is_leaving := false
var _map: QollapseMap
var _box := Box.new()
var _tiles: PackedStringArray
var _cells: PackedInt32Array
var _route: PackedInt32Array
var _entities: Array
var _parties: Array
var _next := 0
var _run: Watch.Run


func _init(content: QollapseContent, palette: Palette) -> void:
	at = content.chunk
	_map = palette.map
	_box.include(at * content.size)
	_box.include(_box.first + content.size - Vector3i.ONE)
	_tiles = palette.tiles_named(content.tiles)
	_cells = content.cells
	_route = content.route
	_entities = content.entities.duplicate()
	_parties = Population.parties(_entities)


func route() -> Array:
	return Array(_route).map(_cell)


func shows(cell: Vector3i) -> bool:
	var place := _map._frame.to_lattice(cell)
	return _box.has(place) and _box.index_of(place) < _next


# What the sidecar made in one of its cells.
func generated_at(cell: Vector3i) -> String:
	return _generated(_box.index_of(_map._frame.to_lattice(cell)))


# Tells whether it is done. A map of a user's own has no watch.
func arrive(edits: Edits, watch: Watch, population: Population, budget: Budget) -> bool:
	if watch and _run == null:
		_run = watch.begin(_cell(0))
	var east: Vector3i = _map._frame.axes[0]
	var width := _box.size().x
	while _next < _cells.size():
		var cell := _cell(_next)
		for _step in mini(CELLS_PER_LOOK_AT_THE_CLOCK, width - _next % width):
			if _map.get_tile(cell) or edits.unloaded.has(cell):
				edits.notice_unloaded(cell)
				edits.unloaded.erase(cell)
			var tile := edits.shown(cell, _generated(_next))
			_map.set_tile(cell, tile)
			if watch:
				watch.note_set(_run, cell, tile)
			_next += 1
			cell += east
		if budget.is_spent():
			return false
	while _parties and not budget.is_spent():
		population.bring(_entities, _parties.pop_back(), _box.first)
	return _parties.is_empty()


# Tells whether it is done.
func leave(edits: Edits, watch: Watch, population: Population, budget: Budget) -> bool:
	is_leaving = true
	while _entities:
		population.dismiss(_entities.pop_back()["id"])
	var east: Vector3i = _map._frame.axes[0]
	var width := _box.size().x
	while _next > 0:
		var cell := _cell(_next - 1)
		for _step in mini(CELLS_PER_LOOK_AT_THE_CLOCK, (_next - 1) % width + 1):
			edits.notice(cell, _generated(_next - 1))
			_next -= 1
			_map.set_tile(cell, "")
			if _run:
				watch.note_erased(_run, cell)
			cell -= east
		if budget.is_spent():
			break
	if _next == 0 and _run:
		watch.end(_run)
	return _next == 0


func notice_all(edits: Edits) -> void:
	for index in _next:
		edits.notice(_cell(index), _generated(index))


func _cell(index: int) -> Vector3i:
	return _map._frame.to_cell(_box.at_index(index))


func _generated(index: int) -> String:
	return _tiles[_cells[index]] if _cells[index] >= 0 else ""
