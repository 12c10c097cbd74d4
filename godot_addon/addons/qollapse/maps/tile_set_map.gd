@tool
extends QollapseMap
# What maps with layers of TileSet tiles share. A layer's tile is named after the arguments of
# set_cell, as "source:x:y" or "source:x:y:alternative". "+" joins layers, and "-" is a blank one.

const Covers := preload("covers.gd")
const Tiles := preload("tile_set_tiles.gd")

var _tile_sets: Array[Resource] = []
var _names := {}
var _parsed := {}
var _aliases := {}
# For each layer, what large tiles add to the names of the cells that they cover. It is read once.
var _marks: Array[Dictionary] = []
var _has_marks := false


func get_tile(cell: Vector3i) -> String:
	var place := Vector2i(cell.x, cell.y)
	if _tile_sets.size() == 1:
		var only := _read(0, place)
		if not _names.has(only):
			_names[only] = _join([only])
		return _names[only]
	var stack: Array[Vector4i] = []
	for layer in _tile_sets.size():
		stack.append(_read(layer, place))
	if not _names.has(stack):
		_names[stack] = _join(stack)
	return _names[stack]


func set_tile(cell: Vector3i, tile: String) -> void:
	var stack := _split(tile)
	for layer in stack.size():
		_write(layer, Vector2i(cell.x, cell.y), stack[layer])


func get_used_cells() -> Array[Vector3i]:
	var cells: Array[Vector3i] = []
	for layer in _tile_sets.size():
		for place in _used(layer):
			cells.append(Vector3i(place.x, place.y, 0))
	return cells


func get_cell_at(position: Variant) -> Vector3i:
	return _cell_near(_Space.lift(_canvas().to_local(position)))


func _read(_layer: int, _place: Vector2i) -> Vector4i:
	return Tiles.BLANK


func _write(_layer: int, _place: Vector2i, _tile: Vector4i) -> void:
	pass


func _used(_layer: int) -> Array[Vector2i]:
	return []


# The node that holds a layer's TileSet and position.
func _canvas(_layer := 0) -> Node2D:
	return _node


# A layer's z index.
func _depth(_layer: int) -> int:
	return 0


func _collides(_layer: int) -> bool:
	return true


func _layer_order() -> Array:
	var keys := range(_tile_sets.size()).map(func(nth: int) -> Array: return [_depth(nth), nth])
	keys.sort()
	return keys.map(func(key: Array) -> int: return key[1])


func _space() -> Node:
	return _canvas()


func _centre(cell: Vector3i) -> Vector3:
	return _Space.lift(_convert("map_to_local", Vector2i(cell.x, cell.y)))


func _cell_near(point: Vector3) -> Vector3i:
	return _Frame.widen(_convert("local_to_map", _Space.flat(point)))


func _pitch() -> Vector3:
	return _Space.lift(_tile_sets[0].tile_size) + Vector3.BACK if _tile_sets[0] else super()


func _find(tile_name: String) -> Variant:
	var parts := tile_name.split("+")
	var stack := _split(tile_name)
	var known := parts.size() <= stack.size()
	for layer in mini(parts.size(), stack.size()):
		var is_blank := parts[layer].get_slice(Covers.MARK, 0) == "-"
		known = known and (is_blank or Tiles.exists(_tile_sets[layer], stack[layer]))
	if known:
		return _join(stack)
	if _aliases.is_empty():
		_aliases = Tiles.by_text(_tile_sets[0])
	if not _aliases.has(tile_name):
		return null
	return _join(_split(Tiles.name_of(_aliases[tile_name])))


func _turned(tile: String, turns: int, mirrored: bool) -> Variant:
	if _frame.lattice != "square" and (turns or mirrored):
		return null
	var stack := _split(tile).duplicate()
	for layer in stack.size():
		stack[layer] = Tiles.turned(_tile_sets[layer], stack[layer], turns, mirrored)
	return _join(stack)


# Only a square picture on a square cell can be turned.
func _can_turn(tile: String) -> bool:
	var stack := _split(tile)
	for layer in stack.size():
		var tile_set: TileSet = _tile_sets[layer]
		if stack[layer] == Tiles.BLANK:
			continue
		if Tiles.data_of(tile_set, stack[layer]) == null:
			return false
		if tile_set.tile_size.x != tile_set.tile_size.y or _frame.sides != _frame.SQUARE_SIDES:
			return false
	return not tile.is_empty()


func _look(tile: String) -> Variant:
	var look := []
	var stack := _split(tile)
	for layer in stack.size():
		var picture := Tiles.picture(_tile_sets[layer], stack[layer])
		var image := picture.get_image() if picture else null
		var unflipped := stack[layer] - Vector4i(0, 0, 0, stack[layer].w & Tiles.FLIPS)
		look.append(stack[layer])
		if image and not image.is_compressed():
			look[-1] = [unflipped, image.get_data()]
	return look


func _title(tile: String) -> String:
	var titles := []
	var stack := _split(tile)
	for layer in stack.size():
		titles.append(Tiles.title(_tile_sets[layer], stack[layer]))
	return " + ".join(titles.filter(func(title: String) -> bool: return not title.is_empty()))


func _terrains(tile: String) -> Array[String]:
	var found: Array[String] = []
	var stack := _split(tile)
	for layer in stack.size():
		if Tiles.terrain_of(_tile_sets[layer], stack[layer]):
			found.append(Tiles.terrain_of(_tile_sets[layer], stack[layer]))
	return found


func _purity(tile: String) -> float:
	var product := 1.0
	var stack := _split(tile)
	for layer in stack.size():
		var data := Tiles.data_of(_tile_sets[layer], stack[layer])
		var bits := range(16).filter(data.is_valid_terrain_peering_bit) if data else []
		if bits:
			product *= (
				float(bits.map(data.get_terrain_peering_bit).count(data.terrain)) / bits.size()
			)
	return product


func _has_collision(tile: String) -> bool:
	return not _collision(tile).is_empty()


func _is_one_way(tile: String) -> bool:
	return false not in _collision(tile)


# Beside collision, the sidecar goes by words such as "ladder" and "lava". Only a map that is seen
# from above is sorted by y.
func _words(tile: String) -> PackedStringArray:
	var words := super(tile)
	for label in _labels(tile):
		if Tiles.parse(label) == Tiles.BLANK and label not in words:
			words.append(label)
	if _canvas().y_sort_enabled or _canvas(_tile_sets.size() - 1).y_sort_enabled:
		words.append("top-down")
	return words


func _collision(tile: String) -> Array[bool]:
	var found: Array[bool] = []
	var stack := _split(tile)
	for layer: int in range(stack.size()).filter(_collides):
		found.append_array(Tiles.collision(_tile_sets[layer], stack[layer]))
	return found


func _covered(cell: Vector3i, tile: String, layers := -1) -> String:
	if not _read_marks():
		return ""
	var parts := _split(tile).map(Tiles.name_of)
	for layer in parts.size():
		parts[layer] += (
			_marks[layer].get(Vector2i(cell.x, cell.y), "") if layers >> layer & 1 else ""
		)
	var joined := "+".join(parts)
	return joined if _is_covered(joined) else ""


func _covered_cells() -> Array[Vector3i]:
	var cells: Array[Vector3i] = []
	for marks: Dictionary in _marks if _read_marks() else []:
		cells.append_array(marks.keys().map(_Frame.widen))
	return cells


func _is_covered(tile_name: String) -> bool:
	return Covers.MARK in tile_name


func _spread(tile: String) -> Array[Vector2i]:
	var places: Array[Vector2i] = []
	var stack := _split(tile)
	for layer in stack.size():
		places.append_array(Covers.around(_tile_sets[layer], stack[layer]))
	return places


func _all_layers() -> int:
	return (1 << _tile_sets.size()) - 1


func _layers_of(tile: String) -> int:
	var layers := 0
	var stack := _split(tile)
	for layer in stack.size():
		layers |= int(stack[layer] != Tiles.BLANK) << layer
	return layers


func _only(tile: String, layers: int) -> String:
	var stack := _split(tile).duplicate()
	for layer in stack.size():
		stack[layer] = stack[layer] if layers >> layer & 1 else Tiles.BLANK
	return _join(stack)


func _labels(tile: String) -> PackedStringArray:
	var labels := PackedStringArray()
	var stack := _split(tile)
	for layer in stack.size():
		labels.append_array(Tiles.labels(_tile_sets[layer], stack[layer]))
	return labels


func _probability(tile: String, of_terrains := true) -> float:
	var product := 1.0
	var stack := _split(tile)
	for layer in stack.size():
		product *= Tiles.probability(_tile_sets[layer], stack[layer], of_terrains)
	return product


func _completes(tile: String, drawn: String) -> bool:
	var whole := _split(tile)
	var part := _split(drawn)
	for layer in part.size():
		if part[layer] != Tiles.BLANK and part[layer] != whole[layer]:
			return false
	return true


func _picture(tile: String) -> Texture2D:
	var picture: Texture2D
	var stack := _split(tile)
	for layer: int in _layer_order():
		picture = Tiles.overlaid(picture, Tiles.picture(_tile_sets[layer], stack[layer]))
	return picture


func _corners(cell: Vector3i) -> PackedVector3Array:
	var canvas := _canvas()
	var centre := _Space.flat(_centre(cell))
	var corners := PackedVector3Array()
	for corner in Tiles.outline(_tile_sets[0] if _tile_sets[0] else TileSet.new()):
		var point := canvas.to_global(centre + corner)
		corners.append(Vector3(point.x, point.y, 0))
	return corners


func _get_art() -> Array[Resource]:
	return _tile_sets


func _borrow(art: Array[Resource]) -> void:
	for layer in mini(art.size(), _tile_sets.size()):
		if _tile_sets[layer] == null and art[layer] is TileSet:
			_tile_sets[layer] = art[layer]
	_fit()


func _loans() -> Array[Array]:
	var loans: Array[Array] = []
	for layer in _tile_sets.size():
		if _canvas(layer).tile_set == null and _tile_sets[layer]:
			loans.append([_canvas(layer), "tile_set", _tile_sets[layer]])
	return loans


func _art_name() -> String:
	return "TileSet"


func _fit() -> void:
	if _tile_sets[0]:
		_frame = _Frame.new()
		_frame.fit_tile_set(_tile_sets[0])


# Tells whether any cell is covered.
func _read_marks() -> bool:
	for layer in range(_marks.size(), _tile_sets.size()):
		var read := func(place: Vector2i) -> Vector4i: return _read(layer, place)
		var is_needed := Covers.has_large_tiles(_tile_sets[layer])
		_marks.append(Covers.marks(_tile_sets[layer], _used(layer), read) if is_needed else {})
		_has_marks = _has_marks or not _marks[-1].is_empty()
	return _has_marks


# Converts coordinates, also for a layer whose TileSet is only borrowed.
func _convert(method: String, argument: Variant) -> Variant:
	if _canvas().tile_set:
		return _canvas().call(method, argument)
	var probe := TileMapLayer.new()
	probe.tile_set = _tile_sets[0] if _tile_sets[0] else TileSet.new()
	var result: Variant = probe.call(method, argument)
	probe.free()
	return result


func _split(tile: String) -> Array[Vector4i]:
	if not _parsed.has(tile):
		var parts := tile.split("+")
		var stack: Array[Vector4i] = []
		for layer in _tile_sets.size():
			var part := parts[layer].get_slice(Covers.MARK, 0) if layer < parts.size() else ""
			stack.append(Tiles.parse(part))
		_parsed[tile] = stack
	return _parsed[tile]


static func _join(stack: Array) -> String:
	return "" if stack.count(Tiles.BLANK) == stack.size() else "+".join(stack.map(Tiles.name_of))
