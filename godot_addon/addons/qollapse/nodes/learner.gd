@tool
extends RefCounted
# Gets a generator's rules from whichever source it has, and asks again only when that changed.

const Budget := preload("../budget.gd")
const Census := preload("../entities/census.gd")
const Maps := preload("../maps/maps.gd")
const Meshes := preload("../rules/meshes.gd")
const ModelFiles := preload("../rules/model_files.gd")
const Palette := preload("../maps/palette.gd")
const Samples := preload("../rules/samples.gd")
const Terrains := preload("../rules/terrains.gd")
const Wording := preload("wording.gd")

var latest: QollapseRules
# The nodes of the samples when they were last read, or null.
var census: Census
# While this is on, the source is taken to be unchanged, which saves reading it.
var is_held := false
var _node: QollapseGenerator
var _latest_source := {}
var _learned_drawing := []


func _init(node: QollapseGenerator) -> void:
	_node = node


func reads_samples() -> bool:
	return _node.rules == null and _node.model.is_empty() and _has_samples()


func mistake() -> String:
	if _node.rules:
		return "" if _node.rules.model else "Rules is empty. Make one with Save Rules."
	if _node.model or _reads_meshes():
		return ""
	if not _has_samples():
		var tile_set := _terrain_tile_set()
		var count := tile_set.get_terrain_sets_count() if tile_set else 0
		if count == 0:
			return "Set Sample to a drawn map, or use Rules, Model or a TileSet's terrains."
		var why := "Terrain Set is %d, but the last one in the target's TileSet is %d."
		return "" if _node.terrain_set < count else why % [_node.terrain_set, count - 1]
	for node: Variant in _samples() + _negatives():
		if Maps.of(node) == null:
			return "The sample %s must be %s." % [node.name, Maps.KINDS]
	return ""


# The rules in use when they were last needed, or null.
func known() -> QollapseRules:
	return _node.rules if _node.rules else latest


# Those of the samples, and then those of the negative ones.
func sample_maps() -> Array:
	var maps := (_samples() + _negatives()).map(_node._map_of_sample)
	if maps and null not in maps and _node._reading_version() > 2:
		Maps.align(maps)
		for nth: int in range(1, maps.size()) if Maps.stride_of(maps[0]) else []:
			maps[nth] = Maps.as_plan(maps[nth], Maps.stride_of(maps[0]))
	return maps


# A stroke places no nodes, so the samples are read for it only if their cells have changed.
func learn(budget: Budget, is_stroke := false) -> QollapseOutcome:
	if mistake():
		return QollapseOutcome._failure(mistake())
	var outcome := QollapseOutcome.new()
	var drawing := [] if is_held or _node.rules else _drawing()
	var is_same_drawing: bool = _node.rules or (drawing and drawing == _learned_drawing)
	var holds := is_held or (is_stroke and is_same_drawing)
	census = census if holds else null
	if _node.rules and _has_samples() and _node._reading_version() > 2 and not holds:
		# Saved rules have the entities, but not the rest of the level.
		await _read_samples(budget)
	if _node.rules or (holds and latest):
		outcome.rules = known()
		return outcome
	var source: Variant = await _source(budget)
	if source is QollapseOutcome:
		return source
	if source != _latest_source:
		outcome = await _node.client.learn(source)
		if not outcome.ok:
			return Wording.new(_node).reword(outcome)
		latest = outcome.rules
		_latest_source = source
	_learned_drawing = drawing
	if source.has("samples"):
		_apply_probabilities()
	outcome.rules = latest
	return outcome


# The schema's ModelSource, or a failure.
func _source(budget: Budget) -> Variant:
	if _node.model:
		var files := ModelFiles.source(_node.model)
		if files.is_empty():
			return QollapseOutcome._failure(
				"There is no file %s." % ModelFiles.path_of(_node.model)
			)
		return files.merged({"reading": _reading()})
	if _reads_meshes():
		var meshes := Meshes.new(Maps.of(_node.target), _node.use_probabilities).message
		if _node is not QollapseFill or _node.height > 1:
			meshes["lattice"] = "cube"
		return {"meshes": meshes}
	if not _has_samples():
		var model := Terrains.model(
			_terrain_tile_set(),
			_node.terrain_set,
			_node.use_probabilities,
			_node._reads_as_release_1()
		)
		if model["tiles"].is_empty():
			var why := "No tile is painted with terrain set %d. Paint some, or set Sample."
			return QollapseOutcome._failure(why % _node.terrain_set)
		return {"inline": model}
	return await _read_samples(budget)


func _read_samples(budget: Budget) -> Variant:
	var samples := Samples.new(
		_node.blanks == QollapseGenerator.Blanks.TILE, _node._reading_version()
	)
	var positives := _samples().size()
	var maps := sample_maps()
	if null in maps:
		return QollapseOutcome._cancelled()
	for index in maps.size():
		var failure := QollapseOutcome._cancelled()
		if maps[index]._is_alive():
			var part := _node.sample_region if index == 0 else Rect2i()
			var own := _node._own_tiles_in(maps[index])
			failure = await samples.add(maps[index], index >= positives, budget, part, own)
		if failure == null and index == maps.size() - 1:
			# Items look right in every turn, so the sidecar may use that by itself.
			if _node.symmetry > 1 or (_node.symmetry == 0 and maps[index]._parts().any(_is_grid)):
				failure = samples.add_turning(maps[index])
		if failure:
			return failure
	if _node._reading_version() > 2 and maps[0]._parts() and maps.all(_is_alive):
		var own := _node._own_nodes()
		census = Census.new(_node.entity_root, maps.slice(0, positives), samples.boxes, own)
		samples.add_entities(census)
	# A dungeon looks right in every turn, and needs them all to have a way from any room to any
	# other.
	var turns := {"symmetry": 8, "noGround": true} if Maps.stride_of(maps[0]) else {}
	return {"samples": samples.message, "reading": _reading().merged(turns)}


# The samples' cells as Godot stores them, and how they are read. Empty if that can't be told.
func _drawing() -> Array:
	var found := [_reading(), _node.sample_region, _node.blanks, _node.use_probabilities]
	for map: QollapseMap in sample_maps() if reads_samples() else [null]:
		var parts: Array = map._parts() if map else []
		if parts.is_empty() or parts.any(func(part: Node) -> bool: return part is TileMap):
			return []
		for part: Node in parts:
			found.append([part, part.get("data" if part is GridMap else "tile_map_data")])
		found.append(map._get_art().duplicate())
	return found + [_samples().size()]


func _reading() -> Dictionary:
	var reading := {}
	for option: String in ["pattern_size", "symmetry", "periodic_sample", "infer_pairs"]:
		if _node.get(option):
			reading[option.to_camel_case()] = _node.get(option)
	if _node._reads_picture() and _node.picture != QollapseGenerator.Picture.AUTO:
		reading["tileSheet"] = _node.picture == QollapseGenerator.Picture.SHEET
	if _node._reads_picture() and _node.picture_tile_size:
		var size := _node.picture_tile_size
		reading["tileSize"] = [size.x if size.x else size.y, size.y if size.y else size.x]
	if _node.blanks == QollapseGenerator.Blanks.TILE and _node.model:
		reading["blankIsTile"] = true
	if _node.edges == QollapseGenerator.Edges.GROUND:
		reading["ground"] = true
	if _node.blanks == QollapseGenerator.Blanks.OUTSIDE:
		reading["noBlankIsTile"] = true
	if _node.edges == QollapseGenerator.Edges.FREE:
		reading["noGround"] = true
	return reading


func _apply_probabilities() -> void:
	var weights := {}
	var map: QollapseMap = sample_maps()[0] if _has_samples() else null
	if map and _node.use_probabilities:
		var palette := Palette.new(map, latest.model.get("tiles", []))
		for index in palette.names.size():
			var probability := map._probability(palette.tiles[index], _node._reads_as_release_1())
			if probability != 1.0:
				var name := palette.names[index]
				weights[name] = latest._learned_weight(name) * probability
	if weights != latest.weights:
		latest.weights = weights


func _reads_meshes() -> bool:
	var is_grid := is_instance_valid(_node.target) and _node.target is GridMap
	return is_grid and _node.target.mesh_library != null and not _has_samples()


func _terrain_tile_set() -> TileSet:
	var map := Maps.of(_node.target)
	return map._get_art()[0] as TileSet if map and map._get_art() else null


func _has_samples() -> bool:
	return not _samples().is_empty()


func _samples() -> Array:
	return _living([_node.sample]) + _living(_node.more_samples)


func _negatives() -> Array:
	return _living(_node.negative_samples)


static func _is_grid(node: Node) -> bool:
	return node is GridMap


static func _is_alive(map: QollapseMap) -> bool:
	return map._is_alive()


static func _living(nodes: Array) -> Array:
	var living := []
	for node: Variant in nodes:
		if is_instance_valid(node):
			living.append(node)
	return living
