@tool
extends QollapseMap
# GridMaps as one flat map, for dungeons whose walls, floors and decoration lie in several, or whose
# meshes are larger than a cell. A tile is all that stands in a column of cells.

const Blanks := preload("blanks.gd")
const Footprint := preload("footprint.gd")
const Items := preload("grid_map.gd")
const Marks := preload("plan_marks.gd")
const Names := preload("plan_names.gd")

# The word by which saved rules remember the stride.
const STRIDE := "stride "
const LONGEST_STRIDE := 16
# The share of the items that must lie on a coarser grid for that to be used.
const MOST := 0.9

var _maps: Array[Node]
var _items: Array[Items] = []
# The GridMap with the largest cells, in which regions are counted.
var _main: GridMap
# For each GridMap, the cells that it uses in each column. Read when first needed.
var _columns: Array[Dictionary] = []
var _marks: Marks


func _init(maps: Array[Node], stride := 0) -> void:
	super("cube")
	_maps = maps
	_main = maps[0]
	for map: GridMap in maps:
		_items.append(Items.new(map, Names.RESERVED))
		_main = map if map.cell_size.x > _main.cell_size.x else _main
	_frame.is_one_level = true
	_frame.set_stride(stride if stride else _find_stride())


# The stride of the plan that these rules were learned from, or 0.
static func stride_of(model: Dictionary) -> int:
	for word: String in model.get("tiles", [{}])[0].get("words", []):
		if word.begins_with(STRIDE):
			return word.trim_prefix(STRIDE).to_int()
	return 0


func get_tile(cell: Vector3i) -> String:
	var stack := []
	for layer in _maps.size():
		var home := _home(layer, cell)
		var cells: Array = _column(layer).get(_frame.flatten(cell), [])
		stack.append(
			cells.map(func(at: Vector3i) -> Array: return [_items[layer].get_tile(at), at - home])
		)
	return Names.join(stack)


func set_tile(cell: Vector3i, tile: String) -> void:
	var stack := _split(tile)
	for layer in _maps.size():
		var cells: Array = _column(layer).get_or_add(_frame.flatten(cell), [])
		for at: Vector3i in cells:
			_items[layer].set_tile(at, "")
		cells.clear()
		for entry: Array in stack[layer]:
			cells.append(_home(layer, cell) + entry[1])
			_items[layer].set_tile(cells[-1], entry[0])
	_marks = null


func get_used_cells() -> Array[Vector3i]:
	var cells: Array[Vector3i] = []
	for layer in _maps.size():
		for place: Vector2i in _column(layer):
			if _column(layer)[place]:
				cells.append(_frame.lift(place, 0))
	return cells


func get_cell_at(position: Variant) -> Vector3i:
	return _cell_near(_main.to_local(position))


func _is_alive() -> bool:
	return super() and _items.all(func(items: Items) -> bool: return is_instance_valid(items._map))


func _forget() -> void:
	_columns.clear()
	_marks = null


func _mistakes() -> PackedStringArray:
	var why := (
		"The cells of %s don't fit a whole number of times into those of %s. Move one of them "
		+ "out of the sample."
	)
	for map: GridMap in _maps:
		var times := _main.cell_size / map.cell_size
		if not times.is_equal_approx(times.round()):
			return [why % [map.name, _main.name]]
	return []


func _find(tile_name: String) -> Variant:
	if tile_name.get_slice(Names.MARK, 0).get_slice_count("+") > _maps.size():
		return null
	var stack := _split(tile_name)
	for layer in stack.size():
		for entry: Array in stack[layer]:
			entry[0] = _items[layer]._find(entry[0])
			if entry[0] == null:
				return null
	return Names.join(stack)


func _turned(tile: String, turns: int, mirrored: bool) -> Variant:
	if mirrored:
		return null
	var turn := Basis(Vector3.UP, turns * PI / 2)
	var stack := _split(tile)
	for layer in stack.size():
		var map: GridMap = _maps[layer]
		var home := _home(layer, Vector3i.ZERO)
		for entry: Array in stack[layer]:
			var off := turn * (map.map_to_local(home + entry[1]) - _centre(Vector3i.ZERO))
			entry[0] = _items[layer]._turned(entry[0], turns, false)
			entry[1] = map.local_to_map(_centre(Vector3i.ZERO) + off + map.cell_size / 4) - home
	var turn_item := func(layer: int, item: String) -> String:
		return _items[layer]._turned(item, turns, false)
	return Names.marked(Names.join(stack), Names.turned_marks(tile, turns, turn_item))


func _can_turn(tile: String) -> bool:
	return not tile.is_empty()


func _turns_covers() -> bool:
	return true


func _covered(cell: Vector3i, tile: String, _layers := -1) -> String:
	var marks := _all_marks().of(_at(cell))
	return Names.marked(tile, marks) if marks else ""


func _covered_cells() -> Array[Vector3i]:
	var cells: Array[Vector3i] = []
	for at: Vector2i in _all_marks().places():
		cells.append(_frame.to_cell(_Frame.widen(at)))
	return cells


func _is_covered(tile_name: String) -> bool:
	return Names.MARK in tile_name


func _is_void(tile_name: String) -> bool:
	return tile_name == "empty" or Names.VOID in tile_name


func _completes(tile: String, drawn: String) -> bool:
	var whole := _split(tile)
	var part := _split(drawn)
	return range(part.size()).all(
		func(layer: int) -> bool: return part[layer].all(whole[layer].has)
	)


func _has_collision(tile: String) -> bool:
	return tile.is_empty() or tile.ends_with(Names.SOLID)


func _words(tile: String) -> PackedStringArray:
	var words := PackedStringArray([STRIDE + str(_frame.stride), "top-down"])
	return words + super(tile) if _all_marks().has_floor() else words


func _labels(tile: String) -> PackedStringArray:
	var labels := PackedStringArray()
	var stack := _split(tile)
	for layer in stack.size():
		for entry: Array in stack[layer]:
			labels.append_array(_items[layer]._labels(entry[0]))
	return labels


func _title(tile: String) -> String:
	return " + ".join(_labels(tile))


func _corners(cell: Vector3i) -> PackedVector3Array:
	var corners := PackedVector3Array()
	var floor_middle := _centre(cell) * Vector3(1, 0, 1) + Vector3.UP * cell.y * _main.cell_size.y
	for step: Vector3 in [
		Vector3(-1, 0, -1), Vector3(1, 0, -1), Vector3(1, 0, 1), Vector3(-1, 0, 1)
	]:
		corners.append(_Space.pose(_main) * (floor_middle + step * _pitch() / 2))
	return corners


func _parts() -> Array[Node]:
	return _maps


func _over(nodes: Array[Node]) -> QollapseMap:
	var map: QollapseMap = get_script().new(nodes, _frame.stride)
	map._node = nodes[0]
	return map


func _space() -> Node:
	return _main


func _centre(cell: Vector3i) -> Vector3:
	return _main.map_to_local(cell)


func _cell_near(point: Vector3) -> Vector3i:
	var steps := ((point - _centre(Vector3i.ZERO)) / _pitch() + Vector3.ONE / 2).floor()
	return Vector3i(int(steps.x), 0, int(steps.z)) * _frame.stride


func _pitch() -> Vector3:
	return _main.cell_size * _frame.stride


func _blank_copy() -> Node:
	var copy := Blanks.of_tree(_node, _maps)
	var copies := [copy] if copy is GridMap else copy.find_children("*", "GridMap", true, false)
	for layer in copies.size():
		copies[layer].mesh_library = _items[layer]._library
	return copy


func _get_art() -> Array[Resource]:
	var art: Array[Resource] = []
	for items in _items:
		art.append(items._library)
	return art


func _borrow(art: Array[Resource]) -> void:
	for layer in mini(art.size(), _items.size()):
		_items[layer]._borrow([art[layer]])


func _loans() -> Array[Array]:
	var loans: Array[Array] = []
	for items in _items:
		loans.append_array(items._loans())
	return loans


func _art_name() -> String:
	return "MeshLibrary"


func _find_stride() -> int:
	var cells := []
	for map: GridMap in _maps:
		cells.append_array(map.get_used_cells() if map.cell_size == _main.cell_size else [])
	for stride in range(LONGEST_STRIDE, 1, -1):
		var fits := func(cell: Vector3i) -> bool:
			return cell.x % stride == 0 and cell.z % stride == 0
		if cells.size() > LONGEST_STRIDE and cells.filter(fits).size() >= MOST * cells.size():
			return stride
	return 1


# The cell of one GridMap from which a column's items are counted.
func _home(layer: int, cell: Vector3i) -> Vector3i:
	return cell * Vector3i((_main.cell_size / _maps[layer].cell_size).round())


func _column(layer: int) -> Dictionary:
	for map: GridMap in _maps.slice(_columns.size()):
		var cells := {}
		for cell in map.get_used_cells():
			cells.get_or_add(_frame.flatten(_cell_near(map.map_to_local(cell))), []).append(cell)
		_columns.append(cells)
	return _columns[layer]


func _all_marks() -> Marks:
	if _marks:
		return _marks
	_marks = Marks.new(_pitch().y)
	for layer in _maps.size():
		for place: Vector2i in _column(layer):
			for cell: Vector3i in _column(layer)[place]:
				var shape := _footprint(layer, cell, place)
				var height: float = cell.y * _maps[layer].cell_size.y
				var items := _items[layer]
				if shape:
					_marks.add(
						_at(_frame.lift(place, 0)),
						height,
						layer,
						items.get_tile(cell),
						shape,
						items._is_in_the_way(cell)
					)
	return _marks


func _at(cell: Vector3i) -> Vector2i:
	var at := _frame.to_lattice(cell)
	return Vector2i(at.x, at.y)


# Null for an item with no mesh.
func _footprint(layer: int, cell: Vector3i, place: Vector2i) -> Footprint:
	var map: GridMap = _maps[layer]
	var mesh := _items[layer]._mesh(_items[layer].get_tile(cell))
	if mesh == null:
		return null
	var off := (map.map_to_local(cell) - _centre(_frame.lift(place, 0))) * Vector3(1, 0, 1)
	var placed := Transform3D(
		map.get_cell_item_basis(cell).scaled(Vector3.ONE * map.cell_scale), off
	)
	placed *= _items[layer]._library.get_item_mesh_transform(map.get_cell_item(cell))
	var into_cells := placed.scaled(Vector3.ONE / Vector3(_pitch().x, _pitch().x, _pitch().z))
	return Footprint.of(mesh, into_cells)


func _split(tile: String) -> Array:
	return Names.split(tile, _maps.size())
