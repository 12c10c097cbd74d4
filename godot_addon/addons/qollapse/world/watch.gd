@tool
extends RefCounted
# Finds the cells that a game has set by itself, of which Godot tells nobody.
#
# Reading a cell from a script takes microseconds, so all that are loaded take many frames. But
# Godot gives a layer's records at once, in the order of their first setting. This keeps what they
# should be, a run for each chunk, and looks closely only where the two differ.

const Layers := preload("layers.gd")

const RECORD := 3
const HALF := Layers.HALF

var _layers: Layers
var _runs: Array[Run] = []
var _stamps := {}


class Run:
	var near: Vector3i
	var records: Array[PackedInt32Array] = []


func _init(layers: Layers) -> void:
	_layers = layers
	var before_the_world := begin(Vector3i.ZERO)
	for layer in layers.count:
		before_the_world.records[layer] = layers.records(layer)


# A run for the cells that are set from now on.
func begin(near: Vector3i) -> Run:
	var run := Run.new()
	run.near = near
	for layer in _layers.count:
		run.records.append(PackedInt32Array())
	_runs.append(run)
	return run


# Call it once the run's cells are erased.
func end(run: Run) -> void:
	_runs.erase(run)


func note_set(run: Run, cell: Vector3i, tile: String) -> void:
	if not _stamps.has(tile):
		_stamps[tile] = _layers.stamps(tile)
	for stamp: Vector3i in _stamps[tile]:
		var records := run.records[stamp.x]
		records.append(cell.x & HALF | cell.y << 16)
		records.append(stamp.y | cell.z & HALF)
		records.append(stamp.z)


# Cells are erased in the opposite order.
func note_erased(run: Run, cell: Vector3i) -> void:
	var place := cell.x & HALF | (cell.y & HALF) << 16
	for records in run.records:
		if records and records[-RECORD] & 0xffffffff == place:
			records.resize(records.size() - RECORD)


# Every cell that may have changed in this layer since the last call.
func suspects(layer: int) -> Array[Vector3i]:
	var found: Array[Vector3i] = []
	var added := PackedInt32Array()
	var actual := _layers.records(layer)
	var at := 0
	for run in _runs:
		var expected := run.records[layer]
		var first := at
		var end_if_same := at + expected.size()
		if run != _runs[-1] and actual.slice(mini(at, actual.size()), end_if_same) == expected:
			at = end_if_same
			continue
		var next := 0
		while next < expected.size():
			var same := _in_common(actual, at, expected, next)
			at += same
			next += same
			if next < expected.size():
				var skip := _way_back_in_step(actual, at, expected, next)
				added.append_array(actual.slice(at, at + skip.x))
				for index in range(next, next + skip.y, RECORD):
					if not _layers.is_erased(expected, index):
						found.append(_layers.cell_of(expected, index, run.near))
				at += skip.x
				next += skip.y
		if run == _runs[-1]:
			added.append_array(actual.slice(at))
			at = actual.size()
		run.records[layer] = actual.slice(first, at)
	return found + _cells_of(added, layer)


# Few cells are set far from the newest chunk, so only those are searched for.
func _cells_of(records: PackedInt32Array, layer: int) -> Array[Vector3i]:
	var cells: Array[Vector3i] = []
	var far := {}
	for index in range(0, records.size(), RECORD):
		if not _layers.is_erased(records, index):
			cells.append(_layers.cell_of(records, index, _runs[-1].near))
			if _layers.parts(_layers.map.get_tile(cells[-1]))[layer] == Layers.BLANK:
				far[Vector2i(cells[-1].x & HALF, cells[-1].y & HALF)] = true
	if far:
		for cell in _layers.map.get_used_cells():
			if far.has(Vector2i(cell.x & HALF, cell.y & HALF)):
				cells.append(cell)
	return cells


# How many numbers of each to pass over, until they are of the same cell again.
func _way_back_in_step(
	actual: PackedInt32Array, at: int, expected: PackedInt32Array, next: int
) -> Vector2i:
	if at < actual.size() and _layers.is_erased(actual, at):
		return Vector2i(RECORD, 0)
	for far in range(RECORD, expected.size() - next, RECORD):
		if _are_alike(actual, at + far, expected, next + far):
			return Vector2i(far, far)
		if _are_alike(actual, at, expected, next + far):
			return Vector2i(0, far)
		if _are_alike(actual, at + far, expected, next):
			return Vector2i(far, 0)
	return Vector2i(0, expected.size() - next)


static func _are_alike(one: PackedInt32Array, at: int, other: PackedInt32Array, next: int) -> bool:
	return at < one.size() and one[at] == other[next] and one[at + 1] == other[next + 1]


# How many numbers are the same from here on, in whole records. It halves, since Godot compares
# two slices far faster than a script compares their numbers.
static func _in_common(one: PackedInt32Array, at: int, other: PackedInt32Array, next: int) -> int:
	var same := 0
	var step := other.size() - next
	while step > 0:
		var ours := one.slice(mini(at + same, one.size()), at + same + step)
		if ours.size() == step and ours == other.slice(next + same, next + same + step):
			same += step
			step = mini(step, other.size() - next - same)
		else:
			step >>= 1
	return same - same % RECORD
