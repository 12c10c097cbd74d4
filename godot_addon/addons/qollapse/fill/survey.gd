@tool
extends RefCounted
# Sorts a region's cells into those to fill and those that stay, and finds the tiles around it.

const Box := preload("../maps/box.gd")
const Budget := preload("../budget.gd")
const Palette := preload("../maps/palette.gd")

const ROOM_TO_CLOSE := 2
# A route's stop may lie this many cells outside the region, which is as far as a long jump.
const FARTHEST_STOP := 8

var box := Box.new()
# The tile in each cell of the region.
var area := {}
# The cells to fill. One that is drawn in some layers lists the names that would complete it.
var free := {}
# The index of the tile in each cell that stays, in the region and around it.
var existing := {}
# The name of each of them that lies around the region.
var rim := {}
# Where layers are filled over others: what stays in each free cell, the layers that were asked for,
# and a number for each drawn tile that the rules lack. Those count on from the rules' own.
var under := {}
var open_layers := 0
var strangers := {}
# The blank cells beside a stroke, as keys. They take a tile only to close its shape.
var air := {}
# What an earlier content of the same job put into a cell.
var written := {}
# The cells that stay as they are, whoever filled them, as keys.
var kept := {}
var has_blanks := false
# Whether all that the node placed in the region is replaced.
var is_whole := false
var palette: Palette
var budget: Budget
var _map: QollapseMap
var _placed: Dictionary
var _placed_around: Dictionary
var _has_own_tiles := false
var _is_all_blank := false
# The cells of the box, once it no longer grows.
var _rows: Array[Array] = []


# `placed` holds what earlier fills of the same node put into each cell of the area, and `around`
# what they put anywhere else.
func _init(tiles: Palette, placed: Dictionary, around: Dictionary, share: Budget) -> void:
	palette = tiles
	_map = palette.map
	_placed = placed
	_placed_around = around
	budget = share


# Each step tells whether the work should go on.
func read(region: Rect2i, shape: Array, levels: Array) -> bool:
	# One drawn cell spares the look at the whole map.
	var first := _map.get_tile(_map._frame.lift(region.position, levels[0]))
	_is_all_blank = not (first or shape) and _map._frame.is_upright() and _map._is_blank()
	var frame := _map._frame
	for level: int in levels:
		for place: Vector2i in shape:
			if place % frame.stride == Vector2i.ZERO:
				_read_cell(frame.lift(place, level))
			if budget.is_spent() and not await rest():
				return false
		for y: int in [] if shape else _on_lattice(region.position.y, region.end.y):
			_read_row(
				frame.lift(Vector2i(0, y), level), _on_lattice(region.position.x, region.end.x)
			)
			if budget.is_spent() and not await rest():
				return false
	return true


# Call it when the record has changed.
func take_stock() -> void:
	has_blanks = _is_all_blank
	_has_own_tiles = false
	for cell: Vector3i in {} if _is_all_blank else area:
		if _placed.get(cell) == area[cell]:
			_has_own_tiles = _has_own_tiles or not area[cell].is_empty()
		elif area[cell].is_empty() and not kept.has(cell):
			has_blanks = true


# Whether a node that was placed in this cell must give way.
func frees(cell: Vector3i) -> bool:
	return free.has(cell) or (is_whole and area.has(cell))


# A selection may also hold what the node placed when it had another region.
func read_placed(selection: Rect2i) -> bool:
	for cell: Vector3i in _placed:
		if selection.has_point(_map._frame.flatten(cell)) and _map.get_tile(cell) == _placed[cell]:
			_read_cell(cell)
		if budget.is_spent() and not await rest():
			return false
	return true


# Gives a failure, or null. With a selection, only cells inside it are free. Those of a stroke
# are free whoever drew them.
func sort(replace: bool, selection: Rect2i, stroke: Array[Vector3i]) -> QollapseOutcome:
	replace = replace or not has_blanks
	is_whole = (replace or not _has_own_tiles) and not selection.has_area() and stroke.is_empty()
	if _is_all_blank and not selection.has_area():
		for cell: Vector3i in area:
			free[cell] = null
		return null
	for cell in stroke:
		if area.has(cell):
			free[cell] = null
	var is_all_chosen := not selection.has_area()
	for cell: Vector3i in area:
		var tile: String = area[cell]
		var chosen := is_all_chosen or selection.has_point(_map._frame.flatten(cell))
		chosen = chosen and not kept.has(cell)
		var own := is_own(cell, tile)
		if free.has(cell) or (chosen and (replace if own else tile.is_empty())):
			free[cell] = null
		elif palette.index_at(cell, tile) >= 0 and (tile or own or kept.has(cell)):
			existing[cell] = palette.index_at(cell, tile)
		elif tile and chosen and stroke.is_empty():
			free[cell] = palette.completions(tile)
			if free[cell].is_empty():
				return _unknown(cell, tile)
		if budget.is_spent() and not await rest():
			return QollapseOutcome._cancelled()
	return null


# After `sort`: leaves blank cells blank, but for those that are sketched.
func keep_blanks(stroke: Array[Vector3i], sketch: Dictionary) -> void:
	if "" not in area.values():
		return
	var blank := palette.index_of("")
	var near := {}
	for cell in stroke:
		near[_map._frame.to_lattice(cell)] = true
	for step in ROOM_TO_CLOSE:
		for at: Vector3i in near.keys():
			for next: Vector3i in _map._frame.steps_from(at):
				near[at + next] = true
	for cell: Vector3i in free.keys():
		var is_erased: bool = _placed.has(cell) and has_blanks and cell in stroke
		if sketch.has(cell) or (not is_erased and (area[cell] or is_own(cell, ""))):
			continue
		if blank >= 0 and near.has(_map._frame.to_lattice(cell)):
			air[cell] = true
		elif not is_erased:
			free.erase(cell)
			if blank >= 0:
				existing[cell] = palette.index_at(cell, "")


# Adds the drawn cells between the region and some places near it, and around those.
func reach_out(places: Array, margin: int) -> void:
	var frame := _map._frame
	for place: Vector3i in places:
		var at := frame.to_lattice(place)
		var around := Box.new()
		var wide := Vector3i(margin, margin, 0)
		for corner: Vector3i in [at - wide, at + wide, at.clamp(box.first, box.last)]:
			around.include(corner)
		for index in (
			0
			if area.has(place) or at.distance_to(at.clamp(box.first, box.last)) > FARTHEST_STOP
			else around.count()
		):
			var cell := frame.to_cell(around.at_index(index))
			var known := palette.index_at(cell, _map.get_tile(cell))
			if known >= 0 and not area.has(cell):
				existing[cell] = known
				rim[cell] = palette.names[known]
	for cell: Vector3i in rim if places else {}:
		box.include(frame.to_lattice(cell))


# Adds the known tiles within reach of a free cell. `open` is 0 on an axis that wraps.
func look_around(reach: int, open: Vector3i) -> bool:
	if _is_all_blank:
		return true
	var frame := _map._frame
	var margin := open * reach * (2 if reach > 1 and frame.layout != "plain" else 1)
	var wider := Box.new()
	wider.include(box.first - margin)
	wider.include(box.last + margin)
	var size := box.size()
	var is_full := area.size() == box.count()
	var inner := Box.new()
	inner.include(box.first)
	inner.include(box.last)
	var drawn: Box
	var index := 0
	while index < wider.count():
		var at := wider.at_index(index)
		index += size.x if is_full and inner.has(at) else 1
		var cell := frame.to_cell(at)
		if not area.has(cell):
			var tile := _map.get_tile(cell)
			var known := palette.index_at(cell, tile)
			var is_meant: bool = tile or (_has_own_tiles and _placed_around.get(cell) == tile)
			if known >= 0 and not is_meant:
				drawn = drawn if drawn else _drawn_box()
				is_meant = drawn.has(at)
			is_meant = is_meant or (known >= 0 and _map._is_covered(palette.names[known]))
			if known >= 0 and is_meant and _is_near(at, reach, margin):
				existing[cell] = known
				rim[cell] = palette.names[known]
				box.include(at)
		if budget.is_spent() and not await rest():
			return false
	return true


# A blank that a fill chose stays, unless all else that it placed was erased.
func is_own(cell: Vector3i, tile: String) -> bool:
	return _placed.get(cell) == tile and (_has_own_tiles or not tile.is_empty())


func index_of(cell: Vector3i) -> int:
	return box.index_of(_map._frame.to_lattice(cell))


# The value of each cell of the box, in the sidecar's order. Empty if the work should not go on.
# A method of a dictionary is several times as quick as a script's function.
func laid_out(value_of: Callable) -> Array:
	var found := []
	var width := box.size().x
	for row in box.size().y * box.size().z:
		if row == _rows.size():
			_rows.append(_row_from(_map._frame.to_cell(box.at_index(row * width)), width))
		found.append_array(_rows[row].map(value_of))
		if budget.is_spent() and not await rest():
			return []
	return found


# `index_of` as numbers, for loops over all cells: with these `s`, a cell's index is
# (s[0] * x + s[1] * y + s[2] * z) / s[4] + s[3].
func strides() -> PackedInt64Array:
	var zero := index_of(Vector3i.ZERO)
	var stride := _map._frame.stride
	var steps := [Vector3i(stride, 0, 0), Vector3i(0, stride, 0), Vector3i(0, 0, stride)].map(
		index_of
	)
	return [steps[0] - zero, steps[1] - zero, steps[2] - zero, zero, stride]


func rest() -> bool:
	return await budget.rest() and _map._is_alive()


# The bounds of what else the map holds. Blanks within them are its air, and a fill joins them.
func _drawn_box() -> Box:
	var drawn := Box.new()
	for cell: Vector3i in _map.get_used_cells() if palette.index_of("") >= 0 else []:
		if not area.has(cell):
			drawn.include(_map._frame.to_lattice(cell))
	return drawn


func _row_from(cell: Vector3i, width: int) -> Array:
	var row := []
	var east := _map._frame.axes[0]
	for x in width:
		row.append(cell + east * x)
	return row


func _on_lattice(from: int, to: int) -> Array:
	return range(from + posmod(-from, _map._frame.stride), to, _map._frame.stride)


func _read_row(cell: Vector3i, columns: Array) -> void:
	for x: int in columns:
		cell.x = x
		area[cell] = "" if _is_all_blank else _map.get_tile(cell)
	for x: int in [columns[0], columns[-1]] if columns else []:
		cell.x = x
		box.include(_map._frame.to_lattice(cell))


func _read_cell(cell: Vector3i) -> void:
	area[cell] = _map.get_tile(cell)
	box.include(_map._frame.to_lattice(cell))


func _is_near(at: Vector3i, reach: int, margin: Vector3i) -> bool:
	var frame := _map._frame
	if reach == 1:
		return frame.steps_from(at).any(
			func(step: Vector3i) -> bool: return free.has(frame.to_cell(at + step))
		)
	var around := Box.new()
	around.include(at - margin)
	around.include(at + margin)
	for index in around.count():
		if free.has(frame.to_cell(around.at_index(index))):
			return true
	return false


func _unknown(cell: Vector3i, tile: String) -> QollapseOutcome:
	var why := 'Unknown tile "%s" at %s of %s: the rules lack it. Erase it, or add it to the sample.'
	var outcome := QollapseOutcome._failure(why % [tile, _map._frame.native(cell), _map._node.name])
	outcome.cells = [_map._frame.native(cell)]
	outcome.tiles = [tile]
	return outcome
