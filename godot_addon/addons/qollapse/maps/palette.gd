@tool
extends RefCounted
# A model's tiles as one map shows them. A "name" is the model's, and a "tile" the map's.

const BLANK_TILE := {"name": "empty", "reference": "-"}
const BLANK_NAMES: Array[String] = ["empty", "air"]
const SIMILAR_ENOUGH := 0.45

var map: QollapseMap
var names := PackedStringArray()
var tiles := PackedStringArray()
# The names that the map has no tile for.
var missing := PackedStringArray()
# Whether the model knows the cells that large tiles cover.
var has_covers := false
var _index_of_tile := {}
var _index_of_name := {}
# The names that stand for all variants of a tile.
var _families := PackedStringArray()


# Takes the model's tiles in the JSON form of the schema.
func _init(shown_on: QollapseMap, model_tiles: Array) -> void:
	map = shown_on
	var is_kit := model_tiles.any(func(entry: Dictionary) -> bool: return entry.has("parts"))
	for entry: Dictionary in model_tiles:
		var tile: Variant = _part_of(entry) if is_kit else _resolve(entry)
		if tile == null:
			missing.append(entry.get("name", ""))
		elif map._is_covered(entry.get("name", "")):
			has_covers = true
		else:
			_index_of_tile.get_or_add(tile, names.size())
		_index_of_name[entry.get("name", "")] = names.size()
		names.append(entry.get("name", ""))
		tiles.append(tile if tile != null else "")
		if entry.get("variant", {}).has("of"):
			_families.append(entry["variant"]["of"])


# -1 if the model lacks it.
func index_of(tile: String) -> int:
	return _index_of_tile.get(tile, -1)


# The same for a tile in a cell, which large tiles in these layers may cover.
func index_at(cell: Vector3i, tile: String, layers := -1) -> int:
	var covered := map._covered(cell, tile, layers) if has_covers else ""
	return _index_of_name.get(covered, index_of(tile)) if covered else _index_of_tile.get(tile, -1)


func tiles_named(some_names: PackedStringArray) -> PackedStringArray:
	var found := PackedStringArray()
	for name in some_names:
		found.append(tiles[_index_of_name[name]] if _index_of_name.has(name) else "")
	return found


# Every word by which a control may speak of these tiles.
func words() -> PackedStringArray:
	var known := names + _families
	for tile in tiles:
		known.append_array(map._labels(tile))
	return known


# What to do about a word that is none of `words`.
func advice_on(
	word: String, advice := "Open it and press Pick Tiles… to see those that the rules have."
) -> String:
	var best := SIMILAR_ENOUGH
	for candidate in words():
		var similarity := word.to_lower().similarity(candidate.to_lower())
		if similarity > best:
			best = similarity
			advice = 'Did you mean "%s"?' % candidate
	return advice


# The names that a control's words stand for. The sidecar knows those of a tile's variants.
func select(some_words: PackedStringArray) -> Array:
	var chosen := {}
	for word in some_words:
		var found := false
		for index in names.size():
			if answers_to(index, word):
				chosen[names[index]] = true
				found = true
		if not found:
			chosen[word] = true
	return chosen.keys()


func answers_to(index: int, word: String) -> bool:
	return names[index] == word or word in map._labels(tiles[index])


# The names of the tiles that add only these layers to one that is drawn in part.
func completions(drawn: String, layers := -1) -> Array:
	var found := []
	var allowed := layers | map._layers_of(drawn)
	for index in names.size():
		if map._completes(tiles[index], drawn) and not map._layers_of(tiles[index]) & ~allowed:
			found.append(names[index])
	return found


# The names of the tiles with collision, or of those without that are not blank. Empty if no tile
# has any.
func by_collision(solid: bool) -> Array:
	var found: Array[Array] = [[], []]
	for index in names.size():
		if tiles[index]:
			found[int(map._has_collision(tiles[index]))].append(names[index])
	return found[int(solid)] if found[1] else []


# The schema's Tile.covers by a tile's index, unless the model was learned with the covered cells.
func covers() -> Dictionary:
	var found := {}
	for index in 0 if has_covers else tiles.size():
		for place in map._spread(tiles[index]):
			var step := map._frame.to_lattice(map._frame.widen(place))
			found.get_or_add(index, []).append_array([step.x, step.y])
	return found


# The tile that shows a name, which the model need not have. Null if there is none.
func tile_of(name: String) -> Variant:
	return tiles[_index_of_name[name]] if _index_of_name.has(name) else map._find(name)


# The name of a tile that shows what a word stands for: of a terrain, one that has nothing else.
func typical(word: String) -> String:
	var chosen := select([word])
	var ranks := []
	for name: String in chosen:
		var tile: String = tile_of(name) if tile_of(name) else ""
		var is_namesake := map._title(tile).to_lower() == word.to_lower()
		ranks.append([map._purity(tile), int(is_namesake), map._probability(tile)])
	return chosen[ranks.find(ranks.max())]


# What a person calls a name's tile. Empty if only its picture can tell.
func title(name: String) -> String:
	var tile: Variant = tile_of(name)
	return map._title(tile) if tile and (tile == name or map._is_covered(name)) else name


# The terrains that these tiles have at their centres.
func terrains() -> Array:
	var found := {}
	for tile in tiles:
		for terrain in map._terrains(tile):
			found[terrain] = true
	return found.keys()


func picture(name: String) -> Texture2D:
	return map._picture(tile_of(name)) if tile_of(name) else null


# Null if every tile can be shown.
func complaint() -> QollapseOutcome:
	if missing.is_empty():
		return null
	if map._lacks_art():
		var advice := '%s has no %s. Give it one with the tiles of the rules, such as "%s".'
		return QollapseOutcome._failure(advice % [map._node.name, map._art_name(), missing[0]])
	var why := 'Unknown tile "%s": the %s of %s has no such tile.'
	why %= [missing[0], map._art_name(), map._node.name]
	if missing.size() > 1:
		why += " It lacks %d more." % (missing.size() - 1)
	var outcome := QollapseOutcome._failure(
		why + " Use the one that the rules were made for, or give a tile that name."
	)
	outcome.tiles = missing
	return outcome


# A mesh that covers several cells is a part of only one of their tiles.
func _part_of(entry: Dictionary) -> Variant:
	if not entry.has("parts"):
		return ""
	var part: Dictionary = entry["parts"][0]
	var tile: Variant = map._find(part.get("mesh", ""))
	return map._turned(tile, int(part.get("turns", 0)), false) if tile != null else null


func _resolve(entry: Dictionary) -> Variant:
	var name: String = entry.get("name", "")
	var given: String = entry.get("reference", "")
	if given == BLANK_TILE["reference"]:
		return ""
	var variant: Dictionary = entry.get("variant", {})
	var tile: Variant = map._find(name) if variant or not given else null
	if tile != null:
		return tile
	for word: String in [given, variant.get("of", name)]:
		tile = map._find(word) if word else null
		if tile != null and variant:
			return map._turned(tile, int(variant.get("turns", 0)), variant.get("mirrored", false))
		if tile != null:
			return tile
	if entry.get("blank", false) or variant.get("of", name) in BLANK_NAMES:
		return ""
	return null
