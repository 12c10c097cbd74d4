@tool
extends RefCounted
# All that defines a world, as text for a saved game: its request with the model, and what was
# drawn in it. It is text so that saving neither copies the model nor rounds its weights.

const MOST_BYTES := 512 << 20
# What decides a world's cells, besides its model.
const SETTINGS: Array[String] = ["seed", "worldVersion", "endless", "controls", "places"]


static func text_of(request: Dictionary, drawn: Dictionary) -> String:
	var whole := {"request": spelled_out(request), "drawn": rows_of(drawn)}
	var json := JSON.stringify(whole, "", true, true).to_utf8_buffer()
	return Marshalls.raw_to_base64(json.compress(FileAccess.COMPRESSION_GZIP))


# The "request" and the "drawn" tiles by cell. Empty if the text is damaged.
static func read(text: String) -> Dictionary:
	var bytes := Marshalls.base64_to_raw(text)
	bytes = bytes.decompress_dynamic(MOST_BYTES, FileAccess.COMPRESSION_GZIP) if bytes else bytes
	var json := JSON.new()
	if json.parse(bytes.get_string_from_utf8()) != OK or json.data is not Dictionary:
		return {}
	return json.data.merged({"drawn": tiles_of(json.data.get("drawn", []))}, true)


# In the JSON form of the schema, with no resource in it.
static func spelled_out(request: Dictionary) -> Dictionary:
	var plain := request.duplicate()
	if plain.get("model") is QollapseRules:
		plain["model"] = plain["model"]._source()
	if plain.get("backend") is QollapseBank:
		plain["backend"] = plain["backend"]._backend()
	return plain


# Whether two requests make the same land, however each is written.
static func is_same_land(one: Dictionary, other: Dictionary) -> bool:
	return _essence(one) == _essence(other)


static func rows_of(tiles: Dictionary) -> Array:
	var rows := []
	for cell: Vector3i in tiles:
		rows.append([cell.x, cell.y, cell.z, tiles[cell]])
	return rows


static func tiles_of(rows: Array) -> Dictionary:
	var tiles := {}
	for row: Array in rows:
		tiles[Vector3i(int(row[0]), int(row[1]), int(row[2]))] = row[3]
	return tiles


static func _essence(request: Dictionary) -> Array:
	var plain: Dictionary = JSON.parse_string(JSON.stringify(spelled_out(request), "", true, true))
	var model: Dictionary = plain.get("model", {}).get("inline", {})
	var options: Dictionary = plain.get("options", {})
	var parts := SETTINGS.map(func(setting: String) -> Variant: return plain.get(setting))
	parts += [plain.get("method", "wfc"), options.get("biomeSize"), model.get("rules")]
	parts += [model.get("patterns"), model.get("learned", {}).get("samples")]
	# The JSON form may leave out what is empty.
	var set_parts := parts.map(func(part: Variant) -> Variant: return part if part else null)
	return set_parts + [options.get("likeness")]
