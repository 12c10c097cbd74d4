@tool
extends RefCounted
# What a QollapseWorld asks the sidecar for: from its settings, a baked folder or a saved game.

const BakedFolder := preload("baked_folder.gd")
const Budget := preload("../budget.gd")
const Palette := preload("../maps/palette.gd")
const Placer := preload("../entities/placer.gd")
const Places := preload("places.gd")
const SavedWorld := preload("saved_world.gd")
const Setting := preload("../controls/setting.gd")

const AXES: Array[String] = ["x", "y", "z"]
const PLANE := 3

var request: Dictionary
var rules := QollapseRules.new()
var palette: Palette
# What the placers have read of the entities.
var _references := {}
var _node: QollapseWorld


func _init(node: QollapseWorld) -> void:
	_node = node


# Gives a failure, or null. `drawn` is what the target held before the world.
func from_settings(budget: Budget, drawn: Dictionary) -> QollapseOutcome:
	var mistakes := _node._mistakes()
	if mistakes:
		return QollapseOutcome._failure(mistakes[0])
	var learned := await _learn(budget)
	if not learned.ok:
		return learned
	# A copy, as a weight that is edited later would tear the world.
	rules = learned.rules.duplicate()
	var failure := _fit_to_target()
	failure = failure if failure else _node._stray_word(palette)
	if failure:
		return failure
	var setting := Setting.new(palette)
	setting.is_side_view = true
	var frame := palette.map._frame
	var seed_to_use := _node.random_seed if _node.random_seed != -1 else _node._draw_seed()
	var size := Vector3i(_node.chunk_size.x, _node.chunk_size.y, _node.chunk_height)
	request = _node._request(rules, setting, seed_to_use)
	request["size"] = frame.numbers(size)
	request["worldVersion"] = _node.world_version
	request["layout"] = frame.layout
	request["endless"] = _endless_axes()
	if _node.world_version >= 3 and drawn and _node.method == _node.Method.WFC:
		request["places"] = Places.of(drawn, palette)
	if setting.failure or not _may_be_side_view():
		return setting.failure
	# The first chunk tells along which axes the sidecar makes the world endless.
	request.erase("endless")
	var stream := _node.client.chunks(request, [Vector2i.ZERO])
	var first := await stream.next()
	if first == null:
		return stream.outcome
	request["endless"] = first._response["endless"]
	return null if palette.map._is_alive() else QollapseOutcome._cancelled()


# The same for a world that was baked, or saved with a game, or both.
func from_store(baked: BakedFolder, saved: Dictionary) -> QollapseOutcome:
	var stored: Variant = baked.world() if baked else saved
	if stored is QollapseOutcome:
		return stored
	if baked and saved and not SavedWorld.is_same_land(stored, saved):
		var why := "This game was saved in another world than %s holds. "
		why += "Clear Baked Folder to make the saved world with a sidecar."
		return QollapseOutcome._failure(why % _node.baked_folder)
	rules.model = stored.get("model", {}).get("inline", {})
	request = stored.merged({"model": rules}, true)
	request["worldVersion"] = maxi(int(request.get("worldVersion", 1)), 1)
	var failure := _fit_to_target()
	if failure:
		return failure
	request.get_or_add("endless", _endless_axes())
	if request.get("layout", "plain") != palette.map._frame.layout:
		var why := "This world was made for the layout %s, but %s has the layout %s."
		why %= [request.get("layout", "plain"), _node.target.name, palette.map._frame.layout]
		return QollapseOutcome._failure(why)
	return null if baked else _find_bank()


# Nodes for entities that may refer to each other. `first` is their chunk's first cell.
func place(entities: Array, first: Vector3i) -> Array:
	var placer := Placer.new(palette.map, rules)
	placer._references = _references
	placer.originals = _node.entity_root if is_instance_valid(_node.entity_root) else null
	# The player is not copied, so a path to it leads to the original.
	var start: String = rules.model.get("learned", {}).get("play", {}).get("start", "")
	start = request.get("controls", {}).get("play", {}).get("start", start)
	for entity: Dictionary in rules._entities() if placer.originals and start else []:
		var source: String = (
			placer._reference_of(entity).get("source", "") if entity["kind"] == start else ""
		)
		if source and placer.originals.has_node(source):
			placer.copies[source] = [placer.originals.get_node(source)]
	return placer.place(entities, first)


func _find_bank() -> QollapseOutcome:
	var bank: QollapseBank = _node.bank
	if not str(request.get("backend")).begins_with("bank:"):
		return null
	if bank == null or bank._backend() != request["backend"]:
		return QollapseOutcome._failure("This game was saved with another bank. Set Bank to it.")
	request["backend"] = bank
	return null


func _fit_to_target() -> QollapseOutcome:
	var map := _node._target_map()
	if map == null:
		return QollapseOutcome._cancelled()
	palette = _node._palette_for(map, rules)
	return _node._misfit(palette, rules)


# Versions 1 and 2 read samples in their own ways, and their chunks speak of those models.
# Weights go into the model, which is all that a saved game or a baked folder holds.
func _learn(budget: Budget) -> QollapseOutcome:
	var outcome := await _node._learner.learn(budget)
	if not outcome.ok:
		return outcome
	var is_old := _node.world_version < 3 and outcome.rules.model.has("learned")
	if not is_old and outcome.rules.weights.is_empty():
		return outcome
	var asked := {"model": outcome.rules._source(), "worldVersion": _node.world_version}
	outcome = await _node.client._start("Learn", asked).wait()
	if outcome.ok:
		outcome.rules = QollapseRules.new()
		outcome.rules.model = outcome.response.get("model", {})
	return outcome


func _may_be_side_view() -> bool:
	var is_flat := palette.map._frame.lattice != "cube"
	return is_flat and _node.detect_side_view and _node.endless == PLANE and _node.world_version > 1


func _endless_axes() -> Array:
	var axes := AXES.slice(0, 3 if palette.map._frame.lattice == "cube" else 2)
	return axes.filter(func(axis: String) -> bool: return _node.endless >> AXES.find(axis) & 1)
