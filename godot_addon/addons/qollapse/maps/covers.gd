@tool
extends RefCounted
# The cells that large atlas tiles cover beside their own. Such a cell is learned as a tile of its
# own, such as "-~0:4:0/16/0" for a blank 16 pixels east of 0:4:0. So a large tile comes with the
# room that it has in the sample.

const Tiles := preload("tile_set_tiles.gd")

const MARK := "~"
# A square cell counts as covered from this much of its side on.
const LEAST := 0.1


# What to add to the name of a layer's tile, by place. `read` gives the tile at a place.
static func marks(tile_set: TileSet, used: Array[Vector2i], read: Callable) -> Dictionary:
	var probe := TileMapLayer.new()
	probe.tile_set = tile_set
	var rects := {}
	var found := {}
	for place in used:
		var tile: Vector4i = read.call(place)
		if not rects.has(tile):
			rects[tile] = drawn_rect(tile_set, tile)
		for other in _covered(probe, place, rects[tile]):
			var offset := Vector2i((probe.map_to_local(other) - probe.map_to_local(place)).round())
			var mark := "%s%s/%d/%d" % [MARK, Tiles.name_of(tile), offset.x, offset.y]
			found.get_or_add(other, []).append(mark)
	probe.free()
	for place: Vector2i in found:
		found[place].sort()
		found[place] = "".join(found[place])
	return found


# The places that a tile at (0, 0) covers.
static func around(tile_set: TileSet, tile: Vector4i) -> Array[Vector2i]:
	var drawn := drawn_rect(tile_set, tile)
	if not drawn.has_area():
		return []
	var probe := TileMapLayer.new()
	probe.tile_set = tile_set
	var places := _covered(probe, Vector2i.ZERO, drawn)
	probe.free()
	return places


static func has_large_tiles(tile_set: TileSet) -> bool:
	for nth in tile_set.get_source_count() if tile_set else 0:
		var source := tile_set.get_source(tile_set.get_source_id(nth)) as TileSetAtlasSource
		for index in source.get_tiles_count() if source else 0:
			if source.get_tile_size_in_atlas(source.get_tile_id(index)) != Vector2i.ONE:
				return true
	return false


# Where a large tile is drawn, in pixels from its cell's centre. It has no area for any other tile.
static func drawn_rect(tile_set: TileSet, tile: Vector4i) -> Rect2:
	var data := Tiles.data_of(tile_set, tile)
	var source: TileSetAtlasSource = tile_set.get_source(tile.x) if data else null
	var atlas := Vector2i(tile.y, tile.z)
	if source == null or source.get_tile_size_in_atlas(atlas) == Vector2i.ONE:
		return Rect2()
	var size := Vector2(source.get_tile_texture_region(atlas).size)
	if bool(tile.w & Tiles.T) != data.transpose:
		size = Vector2(size.y, size.x)
	return Rect2(-size / 2 - Vector2(data.texture_origin), size).expand(Vector2.ZERO)


static func _covered(probe: TileMapLayer, anchor: Vector2i, drawn: Rect2) -> Array[Vector2i]:
	if not drawn.has_area():
		return []
	var margin := -Vector2.ONE
	if probe.tile_set.tile_shape == TileSet.TILE_SHAPE_SQUARE:
		margin = Vector2(probe.tile_set.tile_size) * (0.5 - LEAST)
	var centres := drawn.grow_individual(margin.x, margin.y, margin.x, margin.y)
	centres.position += probe.map_to_local(anchor)
	var places: Array[Vector2i] = [anchor]
	for place in places:
		for next in probe.get_surrounding_cells(place):
			if centres.has_point(probe.map_to_local(next)) and next not in places:
				places.append(next)
	return places.slice(1)
