@tool
extends RefCounted
# What a TileSet knows of a tile, which is (source, atlas x, atlas y, alternative).

const BLANK := Vector4i(-1, -1, -1, -1)
const H := TileSetAtlasSource.TRANSFORM_FLIP_H
const V := TileSetAtlasSource.TRANSFORM_FLIP_V
const T := TileSetAtlasSource.TRANSFORM_TRANSPOSE
const FLIPS := H | V | T


static func name_of(tile: Vector4i) -> String:
	if tile == BLANK:
		return "-"
	return "%d:%d:%d" % [tile.x, tile.y, tile.z] + (":%d" % tile.w if tile.w else "")


static func parse(text: String) -> Vector4i:
	var numbers := text.split(":")
	if numbers.size() not in [3, 4]:
		return BLANK
	var tile := Vector4i.ZERO
	for index in numbers.size():
		if not numbers[index].is_valid_int():
			return BLANK
		tile[index] = numbers[index].to_int()
	return tile


static func all(tile_set: TileSet) -> Array[Vector4i]:
	var tiles: Array[Vector4i] = []
	for source_index in tile_set.get_source_count() if tile_set else 0:
		var id := tile_set.get_source_id(source_index)
		var source := tile_set.get_source(id)
		for index in source.get_tiles_count():
			var atlas := source.get_tile_id(index)
			for nth in source.get_alternative_tiles_count(atlas):
				tiles.append(
					Vector4i(id, atlas.x, atlas.y, source.get_alternative_tile_id(atlas, nth))
				)
	return tiles


# The files of its scene tiles.
static func scenes(tile_set: TileSet) -> PackedStringArray:
	var paths := PackedStringArray()
	for nth in tile_set.get_source_count():
		var source := (
			tile_set.get_source(tile_set.get_source_id(nth)) as TileSetScenesCollectionSource
		)
		for index in source.get_scene_tiles_count() if source else 0:
			var scene := source.get_scene_tile_scene(source.get_scene_tile_id(index))
			if scene:
				paths.append(scene.resource_path)
	return paths


static func exists(tile_set: TileSet, tile: Vector4i) -> bool:
	if tile_set == null or not tile_set.has_source(tile.x):
		return false
	var source := tile_set.get_source(tile.x)
	var atlas := Vector2i(tile.y, tile.z)
	return source.has_tile(atlas) and source.has_alternative_tile(atlas, tile.w & ~FLIPS)


static func data_of(tile_set: TileSet, tile: Vector4i) -> TileData:
	if not exists(tile_set, tile):
		return null
	var source := tile_set.get_source(tile.x) as TileSetAtlasSource
	return source.get_tile_data(Vector2i(tile.y, tile.z), tile.w & ~FLIPS) if source else null


# Custom data starts at 0 in every tile, so there that counts as not set.
static func probability(tile_set: TileSet, tile: Vector4i, of_terrains := true) -> float:
	var data := data_of(tile_set, tile)
	if data == null:
		return 1.0
	var layer := tile_set.get_custom_data_layer_by_name("probability")
	var custom: Variant = data.get_custom_data_by_layer_id(layer) if layer >= 0 else null
	var own := data.probability if of_terrains or data.terrain_set < 0 else 1.0
	return own * (custom if (custom is float or custom is int) and custom > 0 else 1)


# Mirrored from east to west, and then turned anticlockwise.
static func turned(tile_set: TileSet, tile: Vector4i, turns: int, mirrored: bool) -> Vector4i:
	if tile == BLANK:
		return tile
	var own := _own_flips(data_of(tile_set, tile))
	var flips := (tile.w & FLIPS) ^ own ^ (H if mirrored else 0)
	for turn in turns % 4:
		flips = (H if flips & V else 0) | (0 if flips & H else V) | (~flips & T)
	tile.w = (tile.w & ~FLIPS) | (flips ^ own)
	return tile


# For each of its collision polygons, whether it holds only from one side.
static func collision(tile_set: TileSet, tile: Vector4i) -> Array[bool]:
	var found: Array[bool] = []
	var data := data_of(tile_set, tile)
	for layer in tile_set.get_physics_layers_count() if data else 0:
		for polygon in data.get_collision_polygons_count(layer):
			found.append(data.is_collision_polygon_one_way(layer, polygon))
	return found


# Its first custom text, or else its terrain. Empty if it has neither.
static func title(tile_set: TileSet, tile: Vector4i) -> String:
	var data := data_of(tile_set, tile)
	for layer in tile_set.get_custom_data_layers_count() if data else 0:
		var value: Variant = data.get_custom_data_by_layer_id(layer)
		if (value is String or value is StringName) and value:
			return value
	return terrain_of(tile_set, tile)


static func terrain_of(tile_set: TileSet, tile: Vector4i) -> String:
	var data := data_of(tile_set, tile)
	var is_painted := data and data.terrain_set >= 0 and data.terrain >= 0
	return tile_set.get_terrain_name(data.terrain_set, data.terrain) if is_painted else ""


# The first tile that has each text in its custom data.
static func by_text(tile_set: TileSet) -> Dictionary:
	var found := {}
	for tile in all(tile_set):
		var data := data_of(tile_set, tile)
		for layer in tile_set.get_custom_data_layers_count() if data else 0:
			var value: Variant = data.get_custom_data_by_layer_id(layer)
			if (value is String or value is StringName) and value:
				found.get_or_add(String(value), tile)
	return found


# Its name with and without flips, its terrain, its custom texts and the custom flags that are on.
static func labels(tile_set: TileSet, tile: Vector4i) -> PackedStringArray:
	if tile == BLANK:
		return PackedStringArray()
	var unflipped := Vector4i(tile.x, tile.y, tile.z, tile.w & ~FLIPS)
	var found := PackedStringArray([name_of(tile), name_of(unflipped)])
	var data := data_of(tile_set, tile)
	if terrain_of(tile_set, tile):
		found.append(terrain_of(tile_set, tile))
	for layer in tile_set.get_custom_data_layers_count() if data else 0:
		var value: Variant = data.get_custom_data_by_layer_id(layer)
		if value is bool and value:
			found.append(tile_set.get_custom_data_layer_name(layer))
		elif (value is String or value is StringName) and value:
			found.append(value)
	return found


static func picture(tile_set: TileSet, tile: Vector4i) -> Texture2D:
	var data := data_of(tile_set, tile)
	var source := tile_set.get_source(tile.x) as TileSetAtlasSource if data else null
	if source == null or source.texture == null:
		return null
	var part := AtlasTexture.new()
	part.atlas = source.texture
	part.region = source.get_tile_texture_region(Vector2i(tile.y, tile.z))
	var flips := tile.w ^ _own_flips(data)
	var image := part.get_image() if flips & FLIPS else null
	if image == null or image.is_compressed():
		return part
	if flips & T:
		image.rotate_90(CLOCKWISE)
		image.flip_x()
	if flips & H:
		image.flip_x()
	if flips & V:
		image.flip_y()
	return ImageTexture.create_from_image(image)


# Either picture may be null.
static func overlaid(back: Texture2D, front: Texture2D) -> Texture2D:
	if back == null or front == null:
		return front if front else back
	var images: Array[Image] = [back.get_image(), front.get_image()]
	for image in images:
		if image == null or image.is_compressed():
			return front
		image.convert(Image.FORMAT_RGBA8)
		image.resize(back.get_width(), back.get_height(), Image.INTERPOLATE_NEAREST)
	images[0].blend_rect(images[1], Rect2i(Vector2i.ZERO, images[1].get_size()), Vector2i.ZERO)
	return ImageTexture.create_from_image(images[0])


# A cell's corners around its centre.
static func outline(tile_set: TileSet) -> PackedVector2Array:
	var quarters := [Vector2(-2, -2), Vector2(2, -2), Vector2(2, 2), Vector2(-2, 2)]
	if tile_set.tile_shape == TileSet.TILE_SHAPE_ISOMETRIC:
		quarters = [Vector2(0, -2), Vector2(2, 0), Vector2(0, 2), Vector2(-2, 0)]
	elif tile_set.tile_shape == TileSet.TILE_SHAPE_HEXAGON:
		quarters = [Vector2(0, -2), Vector2(2, -1), Vector2(2, 1)]
		quarters += [Vector2(0, 2), Vector2(-2, 1), Vector2(-2, -1)]
	var in_columns := tile_set.tile_offset_axis == TileSet.TILE_OFFSET_AXIS_VERTICAL
	var corners := PackedVector2Array()
	for corner: Vector2 in quarters:
		var turned_corner := corner.orthogonal() if in_columns else corner
		corners.append(turned_corner * Vector2(tile_set.tile_size) / 4)
	return corners


# Those of an alternative tile, which a cell's own flips toggle.
static func _own_flips(data: TileData) -> int:
	return H * int(data.flip_h) | V * int(data.flip_v) | T * int(data.transpose) if data else 0
