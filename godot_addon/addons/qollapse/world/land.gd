@tool
extends RefCounted
# The chunks that are on the map, and what the game does to them.

signal loaded(at: Vector3i)
signal unloaded(at: Vector3i)

const Budget := preload("../budget.gd")
const Chunk := preload("chunk.gd")
const Edits := preload("edits.gd")
const Layers := preload("layers.gd")
const Palette := preload("../maps/palette.gd")
const Population := preload("population.gd")
const SceneTiles := preload("scene_tiles.gd")
const Supply := preload("supply.gd")
const View := preload("view.gd")
const Watch := preload("watch.gd")

var map: QollapseMap
var supply: Supply
var view: View
var population: Population
var _palette: Palette
var _missing: Array[Vector3i] = []
var _distant: Array[Vector3i] = []
var _chunks := {}
var _current: Chunk
var _is_unloading := false
var _edits: Edits
var _watch: Watch
var _scene_tiles: SceneTiles
# The chunk that was last read without being loaded.
var _peeked: Chunk


func _init(palette: Palette, source: Supply, edits: Edits, place: Callable) -> void:
	_palette = palette
	map = palette.map
	supply = source
	view = View.new(source.request, map._frame)
	population = Population.new(place, edits.gone)
	_edits = edits
	_watch = Watch.new(edits.layers) if edits.layers.is_godots() else null
	_scene_tiles = SceneTiles.new(edits.layers)
	_scene_tiles.freed.connect(_on_scene_tile_freed)


func has(at: Vector3i) -> bool:
	return _chunks.has(at) and _chunks[at] != _current


# Whether it is loaded, or will never be, as it was not baked.
func is_settled(at: Vector3i) -> bool:
	return has(at) or supply.lacks(at)


func route(at: Vector3i) -> Array:
	return _chunks[at].route()


# Asks for what is missing around these positions, or around the last ones if there are none.
func look(positions: Array, view_distance: int) -> void:
	if view.move(positions.map(map.get_cell_at), view_distance):
		_missing = view.wanted().filter(
			func(at: Vector3i) -> bool: return not _chunks.has(at) or _chunks[at].is_leaving
		)
		_distant.assign(_chunks.keys().filter(_is_distant))
		supply.keep_only(_missing)
	supply.fetch(_missing)
	_scene_tiles.collect(false)
	population.collect(false)


# Sets or erases cells while the budget lasts. Tells whether there was anything to do.
func work(budget: Budget) -> bool:
	var chunk := _current
	if chunk == null:
		return _choose_work()
	if chunk.is_leaving:
		if chunk.leave(_edits, _watch, population, budget):
			_current = null
			_chunks.erase(chunk.at)
			unloaded.emit(chunk.at)
	elif chunk.arrive(_edits, _watch, population, budget):
		_current = null
		loaded.emit(chunk.at)
	return true


func edit(layer: int, cell: Vector3i, part: String) -> void:
	_notice(cell)
	var chunk := _chunk_showing(cell)
	if chunk or _edits.unloaded.has(cell):
		var parts := _edits.layers.parts(map.get_tile(cell))
		parts[layer] = part
		map.set_tile(cell, _edits.layers.joined(parts))
		_notice(cell)
	if chunk == null and _edits.change(cell, layer, part):
		_edits.edited.emit(layer, cell, part)


# What a cell shows, or would if it were loaded. Null if its chunk could not be had.
func read(cell: Vector3i) -> Variant:
	var at := view.chunk_of(cell)
	var chunk: Chunk = _chunks.get(at, _peeked if _peeked and _peeked.at == at else null)
	if chunk == null and view.has_cell(cell) and not supply.lacks(at):
		var content := await supply.one(at)
		if content == null or not map._is_alive():
			return null
		chunk = Chunk.new(content, _palette)
		_peeked = chunk
	_notice(cell)
	return _edits.shown(cell, chunk.generated_at(cell) if chunk and view.has_cell(cell) else "")


# Notes all that the game has done by itself.
func notice_all() -> void:
	_scene_tiles.collect(true)
	population.collect(true)
	for layer in _edits.layers.count:
		notice_layer(layer)


func notice_layer(layer: int) -> void:
	if _watch:
		for cell in _watch.suspects(layer):
			_notice(cell)
	else:
		for chunk: Chunk in _chunks.values():
			chunk.notice_all(_edits)


# Leaves the map blank, and forgets the game's changes.
func clear(budget: Budget) -> void:
	notice_all()
	for chunk: Chunk in _chunks.values():
		var was_announced := chunk.is_leaving or chunk != _current
		while not chunk.leave(_edits, _watch, population, budget):
			budget.renew()
		if was_announced:
			unloaded.emit(chunk.at)
	for cell: Vector3i in _edits.unloaded:
		map.set_tile(cell, "")


func _notice(cell: Vector3i) -> void:
	var chunk := _chunk_showing(cell)
	if chunk:
		_edits.notice(cell, chunk.generated_at(cell))
	else:
		_edits.notice_unloaded(cell)


func _chunk_showing(cell: Vector3i) -> Chunk:
	var chunk: Chunk = _chunks.get(view.chunk_of(cell))
	return chunk if chunk and chunk.shows(cell) else null


func _is_distant(at: Vector3i) -> bool:
	return not (view.keeps(at) or _chunks[at].is_leaving)


# Loading and unloading take turns, so neither the view nor the memory falls behind.
func _choose_work() -> bool:
	var can_load := not _missing.is_empty() and supply.arrived.has(_missing[0])
	_is_unloading = not _distant.is_empty() and not (can_load and _is_unloading)
	if _is_unloading:
		_scene_tiles.collect(true)
		_current = _chunks[_distant.pop_back()]
		_current.is_leaving = true
		_scene_tiles.forget(_current.shows)
	elif can_load:
		var at: Vector3i = _missing.pop_front()
		var content: QollapseContent = supply.arrived[at]
		supply.arrived.erase(at)
		if content:
			_current = Chunk.new(content, _palette)
			_chunks[at] = _current
	return _is_unloading or can_load


func _on_scene_tile_freed(layer: int, cell: Vector3i) -> void:
	edit(layer, cell, Layers.BLANK)
