@tool
@icon("../icons/world.svg")
class_name QollapseWorld
extends QollapseGenerator
## Keeps an endless world filled around a node, in a running game.
##
## Chunks load nearest first and unload when they are out of view. A chunk is the same whenever it
## returns, and what the game changed in it is put back. If the sidecar dies, the game goes on and
## so does the world, once the sidecar is back. With [member baked_folder] it needs no sidecar.
## [br][br]Settings are read when the world starts. Call [method restart] after changing them.

## All cells of a chunk are set. It is a [Vector2i], or a [Vector3i] in a [GridMap].
signal chunk_loaded(chunk: Variant)
## All cells of a chunk are erased.
signal chunk_unloaded(chunk: Variant)
## The sidecar answered for the first time, or is back.
signal connected
## The sidecar does not answer. No chunks load until it is back.
signal disconnected
## The world can't go on, and has stopped. With nothing connected, this is pushed as an error.
signal failed(outcome: QollapseOutcome)

const _BakedFolder := preload("../world/baked_folder.gd")
const _Land := preload("../world/land.gd")
const _Supply := preload("../world/supply.gd")
const _AXES: Array[String] = ["x", "y", "z"]
const _PLANE := 3
const _UP_AND_DOWN := 4
const _NEWEST_VERSION := 2

## The [Node2D] or [Node3D] to keep the world around, such as the player or a camera.
@export var follow: Node:
	set(value):
		follow = value
		update_configuration_warnings()
## A chunk's size in cells. In a [GridMap], along x and z.
@export var chunk_size := Vector2i(32, 32):
	set(value):
		chunk_size = value
		update_configuration_warnings()
## A chunk's size along y in a [GridMap].
@export_range(1, 64, 1, "or_greater") var chunk_height := 1:
	set(value):
		chunk_height = value
		update_configuration_warnings()
## How many chunks to keep loaded on each side of the one that [member follow] is in. A chunk
## unloads when it is two further away.
@export_range(0, 8, 1, "or_greater") var view_distance := 2
## The directions in which the world has no end. Along the others it is one chunk wide.
@export_flags("East and West", "North and South", "Up and Down") var endless := 3:
	set(value):
		endless = value
		update_configuration_warnings()
## From version 2, while [member endless] has the two directions that it starts with: whether a
## sample with ground and sky makes a world that is endless to the east and west only, and one
## chunk high.
@export var detect_side_view := true
## The version of the world generator. From 2, the world looks like its sample. 0 means 1, and a
## node that is added in the editor starts at 2. Save it with the seed, so that later releases give
## the same world.
@export_range(0, 16, 1, "or_greater") var world_version := 0:
	set(value):
		world_version = value
		_is_new = false
		update_configuration_warnings()
## A folder of baked chunks to load in place of asking a sidecar. It sets the seed, the version and
## the chunk size. Chunks that were not baked stay blank.
@export_dir var baked_folder := "":
	set(value):
		baked_folder = value
		update_configuration_warnings()
## How long each frame may spend on reading chunks, and on setting and erasing cells.
@export_range(0.1, 16, 0.1, "or_greater", "suffix:ms") var frame_budget := 1.0

# It has not been in a tree, and was given no version, as a copy of another node is.
var _is_new := true
var _is_started := false
var _has_failed := false
var _land: _Land
var _budget: _Budget
# The tiles that the game changed, by cell.
var _edits := {}


func _init() -> void:
	super()
	client.keep_trying = not Engine.is_editor_hint()
	client.frame_budget = 8 if Engine.is_editor_hint() else 0
	client.connected.connect(connected.emit)
	client.disconnected.connect(_on_disconnected)


# A node of a saved scene has its owner by now, or is that scene's root.
func _enter_tree() -> void:
	if _is_new and Engine.is_editor_hint() and owner == null and scene_file_path.is_empty():
		var edited := get_tree().edited_scene_root
		if edited and (edited == self or edited.is_ancestor_of(self)):
			world_version = _NEWEST_VERSION
	_is_new = false


func _validate_property(property: Dictionary) -> void:
	super(property)
	if property["name"] == "chunk_height" and _has_flat_target():
		property["usage"] &= ~PROPERTY_USAGE_EDITOR


func _process(_delta: float) -> void:
	if Engine.is_editor_hint():
		return
	if not _is_started:
		_start()
	elif _is_running():
		_budget.renew()
		_land.look(follow.global_position if _can_follow() else null, view_distance)
		client._read()
		while _is_running() and _land.work(_budget) and not _budget.is_spent():
			pass
		if _is_running() and _land.supply.failure:
			_fail(_land.supply.failure)


## The chunk at a global position, or [code]null[/code] until the world has started.
func get_chunk_at(position: Variant) -> Variant:
	return _native(_land.chunk_at(position), _land.map) if _land else null


## Whether all cells of a chunk are set.
func is_chunk_loaded(chunk: Variant) -> bool:
	if _land == null:
		return false
	var frame := _land.map._frame
	return _land.has(frame.to_lattice(chunk) if chunk is Vector3i else frame.widen(chunk))


## The cells of a loaded chunk that a [QollapseRoute] passes, from west to east.
func get_route(chunk: Vector2i) -> Array[Vector2i]:
	var cells: Array[Vector2i] = []
	if is_chunk_loaded(chunk):
		cells.assign(_land.route(_land.map._frame.widen(chunk)).map(_land.map._frame.native))
	return cells


## The seed, the version and every cell that the game changed, for a saved game. It suits [JSON].
func save_state() -> Dictionary:
	if _land:
		_land.note_edits()
	var edits := []
	for cell: Vector3i in _edits:
		edits.append([cell.x, cell.y, cell.z, _edits[cell]])
	return {"random_seed": random_seed, "world_version": world_version, "edits": edits}


## Starts the world that [method save_state] described.
func load_state(state: Dictionary) -> void:
	restart()
	random_seed = int(state.get("random_seed", random_seed))
	world_version = int(state.get("world_version", world_version))
	var map := _target_map()
	for edit: Array in state.get("edits", []):
		var cell := Vector3i(int(edit[0]), int(edit[1]), int(edit[2]))
		_edits[cell] = edit[3]
		# A tile that was drawn in the scene would otherwise stay.
		if map and map.get_tile(cell):
			map.set_tile(cell, edit[3])


## Unloads every chunk at once, forgets the game's changes and starts again with today's settings.
func restart() -> void:
	var old := _land
	_land = null
	client.cancel()
	if old and old.map._is_alive():
		old.clear(_budget)
	_edits = {}
	_is_started = false
	_has_failed = false


## Writes a rectangle of chunks into a folder for [member baked_folder], as
## [code]qollapse bake[/code] does. Baking more of the same world adds to the folder.
func bake(folder: String, chunks: Rect2i) -> QollapseOutcome:
	var defined: Variant = await _define(_Budget.new(4, client), null)
	if defined is QollapseOutcome:
		return defined
	var request: Dictionary = defined["request"]
	var positions := _positions_in(chunks, request)
	if positions.is_empty():
		return QollapseOutcome._failure("There is no chunk of this world in %s." % chunks)
	var baked := _BakedFolder.new(folder)
	var stream := client.chunks(request, positions)
	for done in positions.size():
		var content := await stream.next()
		if content == null:
			return stream.outcome
		var whole := {"model": request["model"]._source(), "worldVersion": content.world_version}
		var failure := null if done else baked.begin(request.merged(whole, true))
		failure = failure if failure else baked.add(content)
		if failure:
			stream.cancel()
			return failure
		progressed.emit((done + 1.0) / positions.size(), "")
	var outcome := await stream.wait()
	if outcome.ok:
		outcome.message = "Baked %d chunks into %s." % [positions.size(), folder]
	return outcome


func _get_configuration_warnings() -> PackedStringArray:
	var warnings := super() if baked_folder.is_empty() else _baked_mistakes()
	if not is_instance_valid(follow) or "global_position" not in follow:
		warnings.append(
			"Set Follow to the player or a camera, or the world stays around its origin."
		)
	var is_one_level := chunk_height == 1 and not endless & _UP_AND_DOWN
	if is_one_level and baked_folder.is_empty() and _has_tall_sample():
		warnings.append(_TOO_LOW % "Chunk Height")
	return warnings


func _mistakes() -> PackedStringArray:
	var mistakes := super()
	if chunk_size.x < 1 or chunk_size.y < 1 or chunk_height < 1:
		mistakes.append("Each side of a chunk must be at least 1 cell.")
	if method not in [Method.WFC, Method.GUIDED]:
		mistakes.append("An endless world needs the method WFC or Guided.")
	if endless == 0 or (endless == _UP_AND_DOWN and _has_flat_target()):
		mistakes.append("Tick a direction of the target in Endless, or use a QollapseFill.")
	for index in controls.size():
		var control := controls[index]
		if control is QollapseRoute and (control.stops or control.stops_3d):
			mistakes.append("An endless route has no stops. Clear those of entry %d." % index)
		elif not (_is_idle(control) or _is_taken(control)):
			var why := "An endless world takes only bans, borders and a route. "
			mistakes.append(why + "Remove entry %d of Controls." % index)
	var has_route := controls.any(func(each: Resource) -> bool: return each is QollapseRoute)
	if world_version < 2 and (has_route or biome_size > 0 or likeness > 0):
		mistakes.append("For a route, Biome Size or Likeness, set World Version to 2.")
	return mistakes


func _lacks_stops(_route: QollapseRoute) -> bool:
	return false


static func _is_taken(control: QollapseControl) -> bool:
	return control is QollapseBan or control is QollapseBorder or control is QollapseRoute


func _baked_mistakes() -> PackedStringArray:
	var mistakes := PackedStringArray()
	if _target_map() == null:
		mistakes.append(_mistakes()[0])
	if not FileAccess.file_exists(baked_folder.path_join(_BakedFolder.INDEX)):
		mistakes.append("%s holds no %s. Bake it first." % [baked_folder, _BakedFolder.INDEX])
	return mistakes


func _start() -> void:
	_is_started = true
	var budget := _Budget.new(frame_budget, client)
	var baked := _BakedFolder.new(baked_folder) if baked_folder else null
	var defined: Variant = await _define(budget, baked)
	if budget.cancelled:
		_is_started = false
		return
	if defined is QollapseOutcome:
		if defined.kind != "cancelled":
			_fail(defined)
		return
	var request: Dictionary = defined["request"]
	var palette: _Palette = defined["palette"]
	for loan in palette.map._loans():
		loan[0].set(loan[1], loan[2])
	random_seed = int(request.get("seed", 0))
	request.get_or_add("endless", _endless_axes(palette.map))
	_budget = budget
	_land = _Land.new(palette, _Supply.new(request, palette.map._frame, client, baked), _edits)
	_land.loaded.connect(_on_loaded)
	_land.unloaded.connect(_on_unloaded.bind(palette.map))


# The world's request and its palette, or a failure.
func _define(budget: _Budget, baked: _BakedFolder) -> Variant:
	var mistakes := _baked_mistakes() if baked else _mistakes()
	if mistakes:
		return QollapseOutcome._failure(mistakes[0])
	var request: Variant = baked.world() if baked else await _rules_of_version(budget)
	var learned := QollapseRules.new()
	if request is Dictionary:
		learned.model = request.get("model", {}).get("inline", {})
	elif request.ok:
		learned = request.rules
	else:
		return request
	var map := _target_map()
	if map == null:
		return QollapseOutcome._cancelled()
	var palette := _palette_for(map, learned)
	var setting := _Setting.new(palette)
	setting.is_side_view = true
	if not baked:
		request = _world_request(learned, setting)
	var failure := _misfit(palette, learned)
	if failure == null and not baked:
		failure = _stray_word(palette)
		failure = failure if failure else setting.failure
	if failure == null and request.get("layout", "plain") != map._frame.layout:
		var why := "These chunks were baked for the layout %s, but %s has the layout %s."
		why %= [request.get("layout", "plain"), target.name, map._frame.layout]
		failure = QollapseOutcome._failure(why)
	if failure == null and not baked and _may_be_side_view(map):
		failure = await _ask_for_axes(request)
	if failure == null and not map._is_alive():
		failure = QollapseOutcome._cancelled()
	if failure:
		return failure
	return {"request": request, "palette": palette}


func _may_be_side_view(map: QollapseMap) -> bool:
	var is_flat := map._frame.lattice != "cube"
	return is_flat and detect_side_view and endless == _PLANE and world_version >= 2


# The first chunk tells along which axes the sidecar makes the world endless. Gives any failure.
func _ask_for_axes(request: Dictionary) -> QollapseOutcome:
	request.erase("endless")
	var stream := client.chunks(request, [Vector2i.ZERO])
	var first := await stream.next()
	if first == null:
		return stream.outcome
	request["endless"] = first._response["endless"]
	return null


# Version 1 reads samples as release 1 did. Its controls and its baked folders speak of that model.
func _rules_of_version(budget: _Budget) -> QollapseOutcome:
	var outcome := await _learner.learn(budget)
	if not outcome.ok or world_version > 1 or not outcome.rules.model.has("learned"):
		return outcome
	var request := {"model": outcome.rules._source(), "worldVersion": 1}
	outcome = await client._start("Learn", request).wait()
	if outcome.ok:
		outcome.rules = QollapseRules.new()
		outcome.rules.model = outcome.response.get("model", {})
	return outcome


func _world_request(learned: QollapseRules, setting: _Setting) -> Dictionary:
	var frame := setting.palette.map._frame
	var seed_to_use := random_seed if random_seed != -1 else _draw_seed()
	# A copy, as a weight that is edited later would tear the world.
	var request := _request(learned.duplicate(), setting, seed_to_use)
	request["size"] = frame.numbers(Vector3i(chunk_size.x, chunk_size.y, chunk_height))
	request["worldVersion"] = world_version
	request["layout"] = frame.layout
	request["endless"] = _endless_axes(setting.palette.map)
	return request


func _endless_axes(map: QollapseMap) -> Array:
	var axes := _AXES.slice(0, 3 if map._frame.lattice == "cube" else 2)
	return axes.filter(func(axis: String) -> bool: return endless >> _AXES.find(axis) & 1)


func _positions_in(chunks: Rect2i, request: Dictionary) -> Array:
	var positions := []
	for y in range(chunks.position.y, chunks.end.y):
		for x in range(chunks.position.x, chunks.end.x):
			if (x == 0 or "x" in request["endless"]) and (y == 0 or "y" in request["endless"]):
				positions.append(Vector2i(x, y))
				if request["size"].size() == 3:
					positions[-1] = Vector3i(x, y, 0)
	return positions


func _is_running() -> bool:
	return _land and not _has_failed and _land.map._is_alive()


func _can_follow() -> bool:
	return is_instance_valid(follow) and follow.is_inside_tree() and "global_position" in follow


func _on_loaded(at: Vector3i) -> void:
	world_version = int(_land.supply.request.get("worldVersion", 0))
	chunk_loaded.emit(_native(at, _land.map))


func _on_unloaded(at: Vector3i, map: QollapseMap) -> void:
	chunk_unloaded.emit(_native(at, map))


static func _native(at: Vector3i, map: QollapseMap) -> Variant:
	return map._frame.native(map._frame.to_cell(at) if map._frame.lattice == "cube" else at)


func _fail(outcome: QollapseOutcome) -> void:
	_has_failed = true
	if failed.get_connections().is_empty():
		push_error("%s: %s" % [name, outcome.message])
	failed.emit(outcome)


func _on_disconnected() -> void:
	if disconnected.get_connections().is_empty() and not Engine.is_editor_hint():
		push_warning("%s is waiting. %s" % [name, client._link.trouble])
	disconnected.emit()
