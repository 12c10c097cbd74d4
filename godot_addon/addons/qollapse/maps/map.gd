@tool
class_name QollapseMap
extends RefCounted
## Reads and writes the cells of one kind of map node.
##
## [TileMapLayer], [TileMap] and [GridMap] need no work. To learn from or fill a node of your own,
## extend this class, and give the node a method [code]get_qollapse_map()[/code] that returns it.
## A tile is any text, and the empty text is a blank cell. A flat map's cells have z = 0.

const _Frame := preload("frame.gd")
const _Space := preload("space.gd")

var _frame := _Frame.new()
var _node: Node


## [param lattice] is "square", "hex" (axial coordinates) or "cube" (y is up, as in a [GridMap]).
func _init(lattice := "square") -> void:
	if lattice == "cube":
		_frame.fit_grid_map()
	elif lattice == "hex":
		var axial := TileSet.new()
		axial.tile_shape = TileSet.TILE_SHAPE_HEXAGON
		axial.tile_layout = TileSet.TILE_LAYOUT_STAIRS_RIGHT
		_frame.fit_tile_set(axial)


## Override this to tell which tile a cell holds.
func get_tile(_cell: Vector3i) -> String:
	return ""


## Override this to put a tile into a cell.
func set_tile(_cell: Vector3i, _tile: String) -> void:
	pass


## Override this to list the cells that are not blank. Only samples need it.
func get_used_cells() -> Array[Vector3i]:
	return []


## Override this to tell which cell lies at a global position, a [Vector2] or a [Vector3]. Only
## [QollapseWorld] and the editor's tools need it.
func get_cell_at(_position: Variant) -> Vector3i:
	return Vector3i.ZERO


func _is_alive() -> bool:
	return is_instance_valid(_node)


# The map may have been edited since it was last read.
func _forget() -> void:
	pass


# What keeps it from being a sample.
func _mistakes() -> PackedStringArray:
	return []


# Whether it surely holds no tile at all. A map of a user's own need not list its cells.
func _is_blank() -> bool:
	return not _get_art().is_empty() and get_used_cells().is_empty()


# The tile here that a model's name stands for, or null.
func _find(tile_name: String) -> Variant:
	return tile_name


# A tile after the schema's Variant, or null if this map can't show that.
func _turned(_tile: String, _turns: int, _mirrored: bool) -> Variant:
	return null


# Whether a symmetry turns this tile along with its place.
func _can_turn(_tile: String) -> bool:
	return false


# Equal for those variants of a tile that look the same.
func _look(tile: String) -> Variant:
	return tile


# What a person calls a tile, if its name does not say.
func _title(tile: String) -> String:
	return tile


func _terrains(_tile: String) -> Array[String]:
	return []


# From 0 to 1: how much of a tile has the terrain of its centre.
func _purity(_tile: String) -> float:
	return 1.0


func _has_collision(_tile: String) -> bool:
	return false


# Whether all that collides holds only from above.
func _is_one_way(_tile: String) -> bool:
	return false


# The schema's Tile.words.
func _words(tile: String) -> PackedStringArray:
	if not _has_collision(tile):
		return []
	return ["one-way" if _is_one_way(tile) else "collides"]


# A tile's name in this cell, where large tiles in these layers cover it. Otherwise empty.
func _covered(_cell: Vector3i, _tile: String, _layers := -1) -> String:
	return ""


func _covered_cells() -> Array[Vector3i]:
	return []


# Whether a model's name is one that `_covered` gives.
func _is_covered(_tile_name: String) -> bool:
	return false


# Whether `_turned` takes such a name too.
func _turns_covers() -> bool:
	return false


# The other cells that a large tile is drawn over, counted from its own.
func _spread(_tile: String) -> Array[Vector2i]:
	return []


# Sets of layers are bits, with the lowest layer first.
func _all_layers() -> int:
	return 1


func _layer_name(layer: int) -> String:
	return "Layer %d" % layer


# The layers in the order in which they are drawn.
func _layer_order() -> Array:
	return [0]


func _layers_of(tile: String) -> int:
	return 1 if tile else 0


# What a tile has in these layers.
func _only(tile: String, layers: int) -> String:
	return tile if layers & 1 else ""


# The other words by which a control may speak of a tile.
func _labels(_tile: String) -> PackedStringArray:
	return PackedStringArray()


# The probability of a terrain's tile is meant for the terrain brush, and a sample already shows it.
func _probability(_tile: String, _of_terrains := true) -> float:
	return 1.0


# Whether a tile only adds layers to one that is drawn in part.
func _completes(_tile: String, _drawn: String) -> bool:
	return false


# Null if the tile has none.
func _picture(_tile: String) -> Texture2D:
	return null


# The global corners of a cell's floor.
func _corners(_cell: Vector3i) -> PackedVector3Array:
	return PackedVector3Array()


# The map nodes that hold its cells. A map of a user's own has none, and takes no entities.
func _parts() -> Array[Node]:
	return []


# The same kind of map on other nodes, in the order of `_parts`.
func _over(_nodes: Array[Node]) -> QollapseMap:
	return null


# The one in whose space the next three measure.
func _space() -> Node:
	return _node


func _centre(cell: Vector3i) -> Vector3:
	return Vector3(cell)


func _cell_near(point: Vector3) -> Vector3i:
	return Vector3i(point.round())


# The size of a cell.
func _pitch() -> Vector3:
	return Vector3.ONE * 16


# The same in the game's own units.
func _cell_size() -> Vector2:
	return _Space.flat(_frame.swapped(_Space.pose(_space()).basis.get_scale().abs() * _pitch()))


# A node like this one, with no cells, script or other children. Null for a map of a user's own.
func _blank_copy() -> Node:
	return null


# Each layer's TileSet, or the MeshLibrary. An entry is null where there is none.
func _get_art() -> Array[Resource]:
	return []


func _lacks_art() -> bool:
	return _get_art().any(func(art: Resource) -> bool: return art == null)


# Stands in for the art that is missing. The nodes get it only with `_loans`.
func _borrow(_art: Array[Resource]) -> void:
	pass


# [node, property, resource] for everything that was borrowed.
func _loans() -> Array[Array]:
	return []


func _art_name() -> String:
	return "map"
