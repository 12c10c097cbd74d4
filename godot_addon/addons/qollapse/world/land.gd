@tool
extends RefCounted
# The chunks that are on the map, and which one to load or unload next.

signal loaded(at: Vector3i)
signal unloaded(at: Vector3i)

const Budget := preload("../budget.gd")
const Chunk := preload("chunk.gd")
const Palette := preload("../maps/palette.gd")
const Supply := preload("supply.gd")

var map: QollapseMap
var supply: Supply
var _palette: Palette
var _size: Vector3i
# 1 for each of the sidecar's axes that is endless.
var _open := Vector3i.ZERO
var _centre := Vector3i.ZERO
var _view_distance := -1
var _missing: Array[Vector3i] = []
var _distant: Array[Vector3i] = []
var _chunks := {}
var _current: Chunk
var _is_unloading := false
# Tiles by cell: what the game changed, and what was on the map before its chunk.
var _edits: Dictionary
var _drawn := {}


func _init(palette: Palette, source: Supply, edits: Dictionary) -> void:
	_palette = palette
	map = palette.map
	supply = source
	_edits = edits
	_size = QollapseContent._vector(source.request.get("size", []), 1).max(Vector3i.ONE)
	for axis: String in source.request["endless"]:
		_open[axis] = 1


func chunk_at(position: Variant) -> Vector3i:
	var at := map._frame.to_lattice(map.get_cell_at(position))
	for axis in 3:
		at[axis] = floori(float(at[axis]) / _size[axis]) * _open[axis]
	return at


func has(at: Vector3i) -> bool:
	return _chunks.has(at) and _chunks[at] != _current


func route(at: Vector3i) -> Array:
	return _chunks[at].route()


# Asks for what is missing around a position, or around the last one if it is null.
func look(position: Variant, view_distance: int) -> void:
	var centre := chunk_at(position) if position != null else _centre
	if centre != _centre or view_distance != _view_distance:
		_centre = centre
		_view_distance = view_distance
		_list_work()
	supply.fetch(_missing)


# Sets or erases cells while the budget lasts. Tells whether there was anything to do.
func work(budget: Budget) -> bool:
	var chunk := _current
	if chunk == null:
		return _choose_work()
	if chunk.is_leaving:
		if chunk.leave(_edits, budget):
			_current = null
			_chunks.erase(chunk.at)
			unloaded.emit(chunk.at)
	elif chunk.arrive(_edits, _drawn, budget):
		_current = null
		loaded.emit(chunk.at)
	return true


func note_edits() -> void:
	for chunk: Chunk in _chunks.values():
		chunk.note_edits(_edits)


# Leaves only what was on the map before the world.
func clear(budget: Budget) -> void:
	for chunk: Chunk in _chunks.values():
		var was_announced := chunk.is_leaving or chunk != _current
		while not chunk.leave({}, budget):
			budget.renew()
		if was_announced:
			unloaded.emit(chunk.at)
	for cell: Vector3i in _drawn:
		map.set_tile(cell, _drawn[cell])


func _list_work() -> void:
	var reach := _open * _view_distance
	# The squared distance comes first, so that the built-in order sorts by it.
	var ranked: Array[Vector4i] = []
	for z in range(-reach.z, reach.z + 1):
		for y in range(-reach.y, reach.y + 1):
			for x in range(-reach.x, reach.x + 1):
				var chunk: Chunk = _chunks.get(_centre + Vector3i(x, y, z))
				if chunk == null or chunk.is_leaving:
					ranked.append(Vector4i(x * x + y * y + z * z, x, y, z))
	ranked.sort()
	_missing.clear()
	for entry in ranked:
		_missing.append(_centre + Vector3i(entry.y, entry.z, entry.w))
	_distant.clear()
	for at: Vector3i in _chunks:
		var away := (at - _centre).abs()
		if away[away.max_axis_index()] > _view_distance + 1 and not _chunks[at].is_leaving:
			_distant.append(at)
	supply.keep_only(_missing)


# Loading and unloading take turns, so neither the view nor the memory falls behind.
func _choose_work() -> bool:
	var can_load := not _missing.is_empty() and supply.arrived.has(_missing[0])
	_is_unloading = not _distant.is_empty() and not (can_load and _is_unloading)
	if _is_unloading:
		_current = _chunks[_distant.pop_back()]
		_current.is_leaving = true
	elif can_load:
		var at: Vector3i = _missing.pop_front()
		var content: QollapseContent = supply.arrived[at]
		supply.arrived.erase(at)
		if content:
			_current = Chunk.new(content, _palette)
			_chunks[at] = _current
	return _is_unloading or can_load
