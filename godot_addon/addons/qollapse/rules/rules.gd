@tool
@icon("../icons/rules.svg")
class_name QollapseRules
extends Resource
## A model that was learned once and can be saved, with a weight for each tile.
##
## Get one from [method QollapseGenerator.learn], or with Save Rules in the Qollapse panel.

## The model, in the JSON form of the schema: the same as a model file. Assign it as a whole.
@export_storage var model := {}:
	set(value):
		model = value
		_learned.clear()
		_on_edited()
## The weights that differ from the model's, by tile name. See [method set_weight].
@export_storage var weights := {}:
	set(value):
		weights = value
		_on_edited()

var _learned := {}
var _id := ""


## The names of the model's tiles.
func get_tiles() -> PackedStringArray:
	var names := PackedStringArray()
	for tile: Dictionary in model.get("tiles", []):
		names.append(tile.get("name", ""))
	return names


## How likely a tile is where it fits, relative to the others.
func get_weight(tile: String) -> float:
	return weights.get(tile, _learned_weight(tile))


## Makes a tile more or less likely. With 0 it is never placed.
func set_weight(tile: String, weight: float) -> void:
	weights = weights.merged({tile: weight}, true)


# Changes whenever `_source` would.
func _identity() -> String:
	if _id.is_empty():
		_id = JSON.stringify(model, "", true, true).sha256_text()
	return _id + str(weights.hash())


# The schema's ModelSource.
func _source() -> Dictionary:
	var known := {}
	for tile in get_tiles() if weights else PackedStringArray():
		if weights.has(tile):
			known[tile] = weights[tile]
	return {"inline": model, "weights": known} if known else {"inline": model}


# A model file or a set of terrains knows nothing of how large the TileSet draws its tiles.
func _with_covers(covers: Dictionary) -> QollapseRules:
	if covers.is_empty():
		return self
	var tiles: Array = model["tiles"].duplicate()
	for index: int in covers:
		tiles[index] = tiles[index].merged({"covers": covers[index]})
	var covered := QollapseRules.new()
	covered.model = model.merged({"tiles": tiles}, true)
	covered.weights = weights
	return covered


# How many cells away a tile can matter.
func _reach() -> int:
	return int(model.get("patterns", {}).get("size", [2]).max()) - 1


func _lattice() -> String:
	return model.get("lattice", "square")


# Whether it was learned from 3D maps that are all one level high.
func _is_one_level() -> bool:
	var samples: Array = model.get("learned", {}).get("samples", [])
	return samples and samples.all(func(grid: Dictionary) -> bool: return grid["size"][-1] == 1)


func _has_note(kind: String) -> bool:
	return model.get("notes", []).any(
		func(note: Dictionary) -> bool: return note.get("kind") == kind
	)


# The names of the terrains that the rules were made from.
func _terrains() -> Array:
	return model.get("terrains", []).map(
		func(terrain: Dictionary) -> String: return terrain["name"]
	)


# The commonest first.
func _by_weight(names: Array) -> Array:
	var sorted := names.duplicate()
	sorted.sort_custom(func(a: String, b: String) -> bool: return get_weight(a) > get_weight(b))
	return sorted


# The samples' entities, in the JSON form of the schema.
func _entities() -> Array:
	return model.get("learned", {}).get("entities", [])


func _kinds() -> Array:
	return _entities().map(func(entity: Dictionary) -> String: return entity.get("kind", ""))


# Whether no sample has more than one entity of this kind.
func _is_sole(kind: String) -> bool:
	var samples := {}
	for entity: Dictionary in _entities():
		if entity.get("kind") == kind:
			samples[entity.get("sample", 0.0)] = samples.get(entity.get("sample", 0.0), 0) + 1
	return samples.values().max() == 1


# Whether a tile has it among its words.
func _has_word(word: String) -> bool:
	return model.get("tiles", []).any(
		func(tile: Dictionary) -> bool: return word in tile.get("words", [])
	)


func _learned_weight(tile: String) -> float:
	if _learned.is_empty():
		for rule: Dictionary in model.get("rules", []):
			_add_weight(rule.get("tile", ""), rule.get("weight", 1.0))
		var names := get_tiles()
		for pattern: Dictionary in model.get("patterns", {}).get("items", []):
			for index: int in pattern["cells"]:
				_add_weight(names[index], pattern.get("weight", 1.0) / pattern["cells"].size())
	return _learned.get(tile, 0.0)


func _add_weight(tile: String, weight: float) -> void:
	_learned[tile] = _learned.get(tile, 0.0) + weight


func _on_edited() -> void:
	_id = ""
	emit_changed()
