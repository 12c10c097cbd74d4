@tool
extends QollapseMap
# A GridMap. A tile is named after its item, or "#id" if that name is not its own, and a turned one
# adds "@orientation".

const Blanks := preload("blanks.gd")
const Footprint := preload("footprint.gd")

const BLANK := Vector2i(GridMap.INVALID_CELL_ITEM, 0)
const ORIENTATIONS := 24
# A mesh that is this many cells wide is meant to span them, and does not just overhang.
const LARGE := 1.5

var _map: GridMap
var _library: MeshLibrary
var _item_names := {}
var _has_shapes: Variant = null
# The signs that an item's name must not have.
var _reserved: String
var _names := {BLANK: ""}
var _parsed := {"": BLANK}


func _init(map: GridMap, reserved := "@") -> void:
	super("cube")
	_reserved = reserved
	_map = map
	_borrow([map.mesh_library])


func get_tile(cell: Vector3i) -> String:
	return _name_of(
		Vector2i(_map.get_cell_item(cell), maxi(_map.get_cell_item_orientation(cell), 0))
	)


func set_tile(cell: Vector3i, tile: String) -> void:
	var item := _parse(tile)
	_map.set_cell_item(cell, item.x, item.y)


func get_used_cells() -> Array[Vector3i]:
	return _map.get_used_cells()


func get_cell_at(position: Variant) -> Vector3i:
	return _map.local_to_map(_map.to_local(position))


func _find(tile_name: String) -> Variant:
	var item := _parse(tile_name)
	if not _item_names.has(item.x):
		return null
	return _name_of(item)


func _turned(tile: String, turns: int, mirrored: bool) -> Variant:
	var item := _parse(tile)
	if item == BLANK:
		return tile
	if mirrored:
		return null
	var basis := Basis(Vector3.UP, turns * PI / 2) * _map.get_basis_with_orthogonal_index(item.y)
	return _name_of(Vector2i(item.x, _map.get_orthogonal_index_from_basis(basis)))


func _can_turn(tile: String) -> bool:
	return not tile.is_empty()


# An item is in the way if it has a shape, and stands in the middle of its cell. A floor is not.
func _words(tile: String) -> PackedStringArray:
	var item := _parse(tile)
	if _mesh(tile) == null or _library.get_item_shapes(item.x).is_empty():
		return []
	var placed := Transform3D(_map.get_basis_with_orthogonal_index(item.y))
	placed *= _library.get_item_mesh_transform(item.x)
	var shape: Footprint = Footprint.of(_mesh(tile), placed.scaled(Vector3.ONE / _map.cell_size))
	return ["collides"] if shape.blocked.has(Vector2i.ZERO) else []


func _labels(tile: String) -> PackedStringArray:
	var mesh := _mesh(tile)
	var item: String = _item_names.get(_parse(tile).x, "")
	var labels := PackedStringArray([item] if item else [])
	for entry: StringName in mesh.get_meta_list() if mesh else []:
		if mesh.get_meta(entry) is bool and mesh.get_meta(entry):
			labels.append(entry)
	return labels


func _probability(tile: String, _of_terrains := true) -> float:
	var mesh := _mesh(tile)
	return float(mesh.get_meta("probability", 1.0)) if mesh else 1.0


func _picture(tile: String) -> Texture2D:
	return _library.get_item_preview(_parse(tile).x) if _mesh(tile) else null


func _corners(cell: Vector3i) -> PackedVector3Array:
	var corners := PackedVector3Array()
	for step: Vector3i in [Vector3i.ZERO, Vector3i(1, 0, 0), Vector3i(1, 0, 1), Vector3i(0, 0, 1)]:
		corners.append(_map.to_global(Vector3(cell + step) * _map.cell_size))
	return corners


func _parts() -> Array[Node]:
	return [_map]


func _over(nodes: Array[Node]) -> QollapseMap:
	var map: QollapseMap = get_script().new(nodes[0])
	map._node = nodes[0]
	map._frame = _frame
	return map


func _centre(cell: Vector3i) -> Vector3:
	return _map.map_to_local(cell)


func _cell_near(point: Vector3) -> Vector3i:
	return Vector3i(((point - _centre(Vector3i.ZERO)) / _pitch() + Vector3.ONE / 2).floor())


func _pitch() -> Vector3:
	return _map.cell_size


func _blank_copy() -> Node:
	var copy: GridMap = Blanks.of_one(_map)
	copy.mesh_library = _library
	return copy


# Whether most of its cells hold a mesh that spans several.
func _has_large_meshes() -> bool:
	var large := 0
	for id in _library.get_item_list() if _library else PackedInt32Array():
		var mesh := _library.get_item_mesh(id)
		var box := _library.get_item_mesh_transform(id) * mesh.get_aabb() if mesh else AABB()
		var cells := box.size * _map.cell_scale / _map.cell_size
		large += _map.get_used_cells_by_item(id).size() if maxf(cells.x, cells.z) >= LARGE else 0
	return large > 0 and 2 * large > _map.get_used_cells().size()


# In a library with no collision shapes at all, the meshes stand in for them.
func _is_in_the_way(cell: Vector3i) -> bool:
	var has_shapes := func(id: int) -> bool: return not _library.get_item_shapes(id).is_empty()
	if _has_shapes == null:
		_has_shapes = Array(_library.get_item_list()).any(has_shapes)
	return not _has_shapes or has_shapes.call(_map.get_cell_item(cell))


func _get_art() -> Array[Resource]:
	return [_library]


func _borrow(art: Array[Resource]) -> void:
	if _library or art.is_empty() or art[0] is not MeshLibrary:
		return
	_library = art[0]
	for id in _library.get_item_list():
		var own := _library.get_item_name(id)
		var usable := own and own != "empty" and not own.begins_with("#")
		usable = (
			usable
			and not Array(_reserved.split()).any(func(mark: String) -> bool: return mark in own)
		)
		_item_names[id] = own if usable and _library.find_item_by_name(own) == id else "#%d" % id


func _loans() -> Array[Array]:
	var loans: Array[Array] = []
	if _map.mesh_library == null and _library:
		loans.append([_map, "mesh_library", _library])
	return loans


func _art_name() -> String:
	return "MeshLibrary"


func _mesh(tile: String) -> Mesh:
	return _library.get_item_mesh(_parse(tile).x) if _item_names.has(_parse(tile).x) else null


func _name_of(item: Vector2i) -> String:
	if not _names.has(item):
		_names[item] = _item_names.get(item.x, "#%d" % item.x) + ("@%d" % item.y if item.y else "")
	return _names[item]


func _parse(tile: String) -> Vector2i:
	if not _parsed.has(tile):
		var item := Vector2i(_library.find_item_by_name(tile) if _library else -1, 0)
		var parts := tile.split("@")
		if item.x < 0 or tile.begins_with("#"):
			var id: Variant = _item_names.find_key(parts[0])
			item.x = id if id != null else -1
			if parts[0].begins_with("#") and parts[0].substr(1).is_valid_int():
				item.x = parts[0].substr(1).to_int()
			item.y = posmod(parts[1].to_int(), ORIENTATIONS) if parts.size() > 1 else 0
		_parsed[tile] = item
	return _parsed[tile]
