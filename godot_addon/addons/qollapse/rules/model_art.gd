@tool
extends RefCounted
# A TileSet made from a model's own pictures and colours, for a target that has none.

const PLAIN_SIZE := Vector2i(16, 16)


# A tile that has neither, as in a text level, gets a colour. Null if its picture is missing.
static func tile_set(rules: QollapseRules) -> TileSet:
	var pictures := {}
	var size := Vector2i.ZERO
	for tile: Dictionary in rules.model.get("tiles", []):
		var picture := _picture(tile, rules._lattice() == "hex", pictures.size())
		if picture:
			pictures[tile.get("name", "")] = picture
			size = size.max(picture.get_size())
	if pictures.is_empty():
		return null
	var columns := ceili(sqrt(pictures.size()))
	var sheet := Image.create(columns * size.x, columns * size.y, false, Image.FORMAT_RGBA8)
	var places: Array[Vector2i] = []
	for picture: Image in pictures.values():
		@warning_ignore("integer_division")
		places.append(Vector2i(places.size() % columns, places.size() / columns))
		picture.convert(Image.FORMAT_RGBA8)
		picture.resize(size.x, size.y, Image.INTERPOLATE_NEAREST)
		sheet.blit_rect(picture, Rect2i(Vector2i.ZERO, size), places[-1] * size)
	var made := _empty_tile_set(size, rules._lattice())
	var source := TileSetAtlasSource.new()
	source.texture = ImageTexture.create_from_image(sheet)
	source.texture_region_size = size
	made.add_source(source)
	var names := pictures.keys()
	for index in places.size():
		source.create_tile(places[index])
		source.get_tile_data(places[index], 0).set_custom_data("name", names[index])
	return made


static func _empty_tile_set(size: Vector2i, lattice: String) -> TileSet:
	var made := TileSet.new()
	made.tile_size = size
	if lattice == "hex":
		made.tile_shape = TileSet.TILE_SHAPE_HEXAGON
	made.add_custom_data_layer()
	made.set_custom_data_layer_name(0, "name")
	made.set_custom_data_layer_type(0, TYPE_STRING)
	return made


static func _picture(tile: Dictionary, hexagonal: bool, number: int) -> Image:
	var picture := Image.new()
	if tile.has("imageData"):
		if picture.load_png_from_buffer(Marshalls.base64_to_raw(tile["imageData"])) == OK:
			return picture
	var spare := Color.from_hsv(fmod(0.1 + number * 0.618, 1.0), 0.5, 0.9 - 0.3 * (number % 2))
	var color: String = tile.get("color", "" if tile.has("image") else spare.to_html())
	if not Color.html_is_valid(color):
		return null
	picture = Image.create(PLAIN_SIZE.x, PLAIN_SIZE.y, false, Image.FORMAT_RGBA8)
	for y in PLAIN_SIZE.y:
		var inset := maxi(7 - 2 * mini(y, PLAIN_SIZE.y - 1 - y), 0) if hexagonal else 0
		picture.fill_rect(Rect2i(inset, y, PLAIN_SIZE.x - 2 * inset, 1), Color.html(color))
	return picture
