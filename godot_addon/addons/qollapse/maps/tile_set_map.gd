@tool
extends QollapseMap
# What maps with layers of TileSet tiles share. A layer's tile is named after the arguments of
# set_cell, as "source:x:y" or "source:x:y:alternative". "+" joins layers, and "-" is a blank one.

const Tiles := preload("tile_set_tiles.gd")

var _tile_sets: Array[Resource] = []
var _names := {}
var _parsed := {}
var _aliases := {}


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
	var canvas := _canvas()
	if canvas.tile_set == null:
		return _Frame.widen(_on_probe("local_to_map", canvas.to_local(position)))
	return _Frame.widen(canvas.local_to_map(canvas.to_local(position)))


func _read(_layer: int, _place: Vector2i) -> Vector4i:
	return Tiles.BLANK


func _write(_layer: int, _place: Vector2i, _tile: Vector4i) -> void:
	pass


func _used(_layer: int) -> Array[Vector2i]:
	return []


# The node that holds a layer's TileSet and position.
func _canvas(_layer := 0) -> Node2D:
	return _node


func _find(tile_name: String) -> Variant:
	var parts := tile_name.split("+")
	var stack := _split(tile_name)
	var known := parts.size() <= stack.size()
	for layer in mini(parts.size(), stack.size()):
		known = known and (parts[layer] == "-" or Tiles.exists(_tile_sets[layer], stack[layer]))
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
		stack[layer] = Tiles.turned(stack[layer], turns, mirrored)
	return _join(stack)


func _labels(tile: String) -> PackedStringArray:
	var labels := PackedStringArray()
	var stack := _split(tile)
	for layer in stack.size():
		labels.append_array(Tiles.labels(_tile_sets[layer], stack[layer]))
	return labels


func _probability(tile: String) -> float:
	var product := 1.0
	var stack := _split(tile)
	for layer in stack.size():
		product *= Tiles.probability(_tile_sets[layer], stack[layer])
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
	for layer in stack.size():
		picture = Tiles.overlaid(picture, Tiles.picture(_tile_sets[layer], stack[layer]))
	return picture


func _corners(cell: Vector3i) -> PackedVector3Array:
	var canvas := _canvas()
	var place := Vector2i(cell.x, cell.y)
	var centre: Vector2 = (
		canvas.map_to_local(place) if canvas.tile_set else _on_probe("map_to_local", place)
	)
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


# Converts coordinates for a layer whose TileSet is only borrowed.
func _on_probe(method: String, argument: Variant) -> Variant:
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
			stack.append(Tiles.parse(parts[layer]) if layer < parts.size() else Tiles.BLANK)
		_parsed[tile] = stack
	return _parsed[tile]


static func _join(stack: Array) -> String:
	return "" if stack.count(Tiles.BLANK) == stack.size() else "+".join(stack.map(Tiles.name_of))
