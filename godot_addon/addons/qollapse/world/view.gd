@tool
extends RefCounted
# Which chunks should be on the map: those around the followed nodes, and the areas asked for.

const Box := preload("../maps/box.gd")
const Frame := preload("../maps/frame.gd")

var _frame: Frame
var _size: Vector3i
# 1 for each of the sidecar's axes that is endless.
var _open := Vector3i.ZERO
var _centres := [Vector3i.ZERO]
var _distance := -1
# Boxes of chunks. The last to have loaded stays until a followed node has taken it over.
var _awaited: Array[Box] = []
var _held: Box
var _has_news := false


func _init(request: Dictionary, frame: Frame) -> void:
	_frame = frame
	_size = QollapseContent._vector(request.get("size", []), 1).max(Vector3i.ONE)
	for axis: String in request["endless"]:
		_open[axis] = 1


func chunk_of(cell: Vector3i) -> Vector3i:
	return _uncut_chunk_of(cell) * _open


# Whether it lies between the world's ends.
func has_cell(cell: Vector3i) -> bool:
	return _uncut_chunk_of(cell) == chunk_of(cell)


# Tells whether other chunks are wanted now.
func move(cells: Array, distance: int) -> bool:
	var centres := cells.map(chunk_of) if cells else _centres
	var has_moved := centres != _centres or distance != _distance
	if _held and has_moved and centres.any(_held.has):
		_held = null
	_centres = centres
	_distance = distance
	var has_changed := has_moved or _has_news
	_has_news = false
	return has_changed


# Wants the chunks of a rectangle on the ground, until `release`.
func hold(cells: Rect2i, level: int) -> Box:
	var box := Box.new()
	for corner: Vector2i in [Vector2i.ZERO, Vector2i.RIGHT, Vector2i.DOWN, Vector2i.ONE]:
		var place := cells.position + corner * (cells.size - Vector2i.ONE).max(Vector2i.ZERO)
		box.include(chunk_of(_frame.lift(place, level)))
	_awaited.append(box)
	_has_news = true
	return box


func release(box: Box) -> void:
	_awaited.erase(box)
	_held = null if _centres.any(box.has) and _is_near(box.first) and _is_near(box.last) else box
	_has_news = true


# The most urgent first.
func wanted() -> Array[Vector3i]:
	var found := {}
	for box in _boxes():
		for index in box.count():
			found[box.at_index(index)] = true
	var reach := _open * _distance
	# The squared distance comes first, so that the built-in order sorts by it.
	var ranked: Array[Vector4i] = []
	for z in range(-reach.z, reach.z + 1):
		for y in range(-reach.y, reach.y + 1):
			for x in range(-reach.x, reach.x + 1):
				ranked.append(Vector4i(x * x + y * y + z * z, x, y, z))
	ranked.sort()
	for entry in ranked:
		for centre: Vector3i in _centres:
			found[centre + Vector3i(entry.y, entry.z, entry.w)] = true
	return Array(found.keys(), TYPE_VECTOR3I, "", null)


func keeps(at: Vector3i) -> bool:
	return _is_near(at) or _boxes().any(func(box: Box) -> bool: return box.has(at))


# One chunk farther than the view, so that walking to and fro at a border loads nothing again.
func _is_near(at: Vector3i) -> bool:
	for centre: Vector3i in _centres:
		var away := (at - centre).abs()
		if away[away.max_axis_index()] <= _distance + 1:
			return true
	return false


func _boxes() -> Array[Box]:
	var boxes := _awaited.duplicate()
	if _held:
		boxes.append(_held)
	return boxes


func _uncut_chunk_of(cell: Vector3i) -> Vector3i:
	var at := _frame.to_lattice(cell)
	for axis in 3:
		at[axis] = floori(float(at[axis]) / _size[axis])
	return at
