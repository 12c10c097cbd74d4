@tool
extends RefCounted
# Finds what the user painted over a fill.
#
# A brush leaves no trace in a cell that held its tile already. So beside the cells that differ,
# those count that the same stroke may have crossed.

const Budget := preload("../budget.gd")
const Record := preload("record.gd")

# How far a stroke is followed from a cell that it changed. A clearing twice as wide with one
# changed cell in its middle is still whole.
const REACH := 12
# Changed cells this near belong to one stroke.
const NEAR := 2
const QUADRANTS: Array[Vector2i] = [
	Vector2i(1, 1), Vector2i(-1, 1), Vector2i(1, -1), Vector2i(-1, -1)
]

var _map: QollapseMap
var _area: Dictionary
var _record: Record
# The layers in which each cell differs from the record.
var _changed := {}
var _crossed := {}


# `area` has the tile in each cell of the region.
func _init(map: QollapseMap, area: Dictionary, record: Record) -> void:
	_map = map
	_area = area
	_record = record


# Moves those cells from the record's tiles to what it keeps. Erasing is painting only if
# `keeps_erased`. Tells whether the work should go on.
func settle(keeps_erased: bool, budget: Budget) -> bool:
	for cell: Vector3i in _record.kept.keys():
		if _area.has(cell) and _area[cell].is_empty() and not keeps_erased:
			_record.kept.erase(cell)
		elif _area.has(cell):
			_record.kept[cell] = _area[cell]
	if _record.tiles != _area and not _compare(keeps_erased):
		for cell: Vector3i in _area:
			_record.tiles.erase(cell)
			_record.kept.erase(cell)
		return true
	for cell: Vector3i in _changed:
		_follow(cell)
		if budget.is_spent() and not (await budget.rest() and _map._is_alive()):
			return false
	for cell: Vector3i in _changed.merged(_crossed):
		if _record.tiles.erase(cell) and (keeps_erased or _area[cell]):
			_record.kept[cell] = _area[cell]
	return true


# Tells whether any of the fill is left. If not, the user has cleared the map or drawn another.
func _compare(keeps_erased: bool) -> bool:
	var filled := 0
	var counts := {"same": 0, "other": 0, "erased": 0}
	for cell: Vector3i in _area:
		var own: Variant = _record.tiles.get(cell)
		if own == null:
			continue
		if own != _area[cell] and filled == 0:
			filled = _filled_layers()
		var now: String = _area[cell] if own == _area[cell] else _map._only(_area[cell], filled)
		if now == own:
			counts["same"] += int(not now.is_empty())
			continue
		counts["other" if now else "erased"] += 1
		if _area[cell] or keeps_erased:
			_changed[cell] = _differing_layers(own, now)
	return counts["same"] > 0 or counts["other"] + counts["erased"] == 0


# The others were drawn by hand before the fill.
func _filled_layers() -> int:
	var distinct := {}
	for tile: String in _record.all_tiles().values() if _map._all_layers() > 1 else []:
		distinct[tile] = true
	var layers := int(distinct.is_empty())
	for tile: String in distinct:
		layers |= _map._layers_of(tile)
	# A bit beyond all layers tells that this was worked out.
	return layers | (_map._all_layers() + 1)


func _differing_layers(tile: String, other: String) -> int:
	var layers := 0
	var layer := 1
	while layer <= _map._all_layers():
		layers |= layer if _map._only(tile, layer) != _map._only(other, layer) else 0
		layer <<= 1
	return layers


func _follow(cell: Vector3i) -> void:
	if QUADRANTS.all(func(way: Vector2i) -> bool: return _changed.has(_beside(cell, way))):
		return
	var layers: int = _changed[cell]
	var paints := {}
	for y in range(-NEAR, NEAR + 1):
		for x in range(-NEAR, NEAR + 1):
			var other := _beside(cell, Vector2i(x, y))
			if _changed.has(other):
				paints[_map._only(_area[other], layers)] = true
				# What lies between two changed cells, as in a pasted pattern.
				if x % 2 == 0 and y % 2 == 0:
					_cross(_beside(cell, Vector2i(Vector2(x, y) / 2)))
	var verdicts := {}
	var is_painted := func(step: Vector2i) -> bool:
		var tile: Variant = _area.get(_beside(cell, step))
		if not verdicts.has(tile):
			verdicts[tile] = tile != null and paints.has(_map._only(tile, layers))
		return verdicts[tile]
	for way in QUADRANTS:
		if is_painted.call(way):
			_cross(_beside(cell, way))
		_cross_rectangles(cell, way, is_painted)


# Every rectangle that has this corner and holds nothing but the paint.
func _cross_rectangles(cell: Vector3i, way: Vector2i, is_painted: Callable) -> void:
	var width := REACH + 1
	for y in REACH + 1:
		for x in width:
			if not is_painted.call(way * Vector2i(x, y)):
				width = x
				break
			_cross(_beside(cell, way * Vector2i(x, y)))


func _cross(cell: Vector3i) -> void:
	if _area.has(cell):
		_crossed[cell] = true


func _beside(cell: Vector3i, step: Vector2i) -> Vector3i:
	return cell + _map._frame.lift(step * _map._frame.stride, 0)
