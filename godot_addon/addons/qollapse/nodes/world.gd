@tool
@icon("../icons/world.svg")
class_name QollapseWorld
extends QollapseGenerator
## Keeps an endless world filled around a node, in a running game.
##
## Chunks load nearest first and unload when they are out of view. A chunk is the same whenever it
## returns, and what the game changed in it is put back. If the sidecar dies or hangs, the game
## goes on, and so does the world once the sidecar is back. With [member baked_folder] it needs no
## sidecar. What you drew in the target is a hand-made place, which the world joins.
## [br][br]Settings are read when the world starts. Call [method restart] after changing them.

## All cells of a chunk are set. It is a [Vector2i], or a [Vector3i] in a [GridMap].
signal chunk_loaded(chunk: Variant)
## All cells of a chunk are erased.
signal chunk_unloaded(chunk: Variant)
## The game has changed a layer of a cell. Pass the arguments to [method edit_cell] in another
## player's game to repeat that. A change by [method TileMapLayer.set_cell] is told a moment later.
signal cell_edited(layer: int, cell: Variant, source: int, atlas_coords: Vector2i, alternative: int)
## An entity's node was added, as its chunk loaded. Its id is the same every time.
signal entity_placed(node: Node, id: String)
## The game has freed an entity, which now stays gone: see [method remove_entity].
signal entity_removed(id: String)
## The sidecar answered for the first time, or is back.
signal connected
## The sidecar does not answer. No chunks load until it is back. See
## [method QollapseClient.get_trouble].
signal disconnected
## The world can't go on, and has stopped. With nothing connected, this is pushed as an error.
signal failed(outcome: QollapseOutcome)
signal _stirred

const _BakedFolder := preload("../world/baked_folder.gd")
const _Definition := preload("../world/definition.gd")
const _Edits := preload("../world/edits.gd")
const _Fingerprints := preload("../world/fingerprints.gd")
const _Land := preload("../world/land.gd")
const _Layers := preload("../world/layers.gd")
const _SavedWorld := preload("../world/saved_world.gd")
const _Space := preload("../maps/space.gd")
const _Supply := preload("../world/supply.gd")
const _UP_AND_DOWN := 4
const _NEWEST_VERSION := 3
# While somebody listens for edits, one layer is searched for them in one idle frame of so many.
const _FRAMES_PER_SEARCH := 6

## The [Node2D] or [Node3D] to keep the world around, such as the player or a camera.
@export var follow: Node:
	set(value):
		follow = value
		update_configuration_warnings()
## More nodes to keep the world around, such as other players.
@export var also_follow: Array[Node] = []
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
## Whether a sample with ground and sky makes a world that is one chunk high, and endless only to
## the east and west. It counts while [member endless] is unchanged, and not in version 1.
@export var detect_side_view := true
## The version of the world generator. A new node has the newest, and keeps it when you upgrade, so
## that its world stays the same. Set it to 0 for the newest.
@export_range(0, 16, 1, "or_greater") var world_version := 0:
	get:
		if _version > 0:
			return _version
		return 1 if owner or scene_file_path else _NEWEST_VERSION
	set(value):
		_version = value if value > 0 or not is_inside_tree() else _NEWEST_VERSION
		update_configuration_warnings()
## A folder of baked chunks to load in place of asking a sidecar. It sets the seed, the version and
## the chunk size. Chunks that were not baked stay blank.
@export_dir var baked_folder := "":
	set(value):
		baked_folder = value
		update_configuration_warnings()
## How long each frame may spend on reading chunks, and on setting and erasing cells.
@export_range(0.1, 16, 0.1, "or_greater", "suffix:ms") var frame_budget := 1.0

# Godot stores no property that has its default, so a scene without a version is an old one, of
# version 1. This is 0 while the node may still turn out to be from such a scene.
var _version := _NEWEST_VERSION
var _is_started := false
var _has_left := false
var _failure: QollapseOutcome
var _definition: _Definition
var _land: _Land
var _budget: _Budget
var _edits := _Edits.new()
var _fingerprints := _Fingerprints.new()
# The tiles that the target held before the world, by cell. Null until they were read.
var _drawn: Variant
# The world as a saved game holds it. Empty until it has started, or a state was loaded.
var _saved := ""


func _init() -> void:
	super()
	client.keep_trying = not Engine.is_editor_hint()
	client.frame_budget = 8 if Engine.is_editor_hint() else 0
	client.connected.connect(connected.emit)
	client.disconnected.connect(_on_disconnected)
	# A scene gives its nodes their scripts, and `new()` does not.
	script_changed.connect(func() -> void: _version = 0, CONNECT_ONE_SHOT)


# A node of a saved scene has its owner by now, and one that is added in the editor does not.
func _enter_tree() -> void:
	_version = world_version
	_has_left = false


# Godot leaks a function that still waits when the game ends, and all that it holds.
func _exit_tree() -> void:
	_has_left = true
	_stirred.emit()


func _validate_property(property: Dictionary) -> void:
	super(property)
	var is_unused: bool = property["name"] in ["goal", "keys", "locks"]
	if is_unused or (property["name"] == "chunk_height" and _has_flat_target()):
		property["usage"] &= ~PROPERTY_USAGE_EDITOR


func _process(_delta: float) -> void:
	if Engine.is_editor_hint():
		return
	if not _is_started:
		_start()
	elif _is_running():
		_work()
	_stirred.emit()


## The chunk at a global position, or [code]null[/code] until the world has started.
func get_chunk_at(position: Variant) -> Variant:
	if _land == null:
		return null
	return _native(_land.view.chunk_of(_land.map.get_cell_at(position)), _land.map)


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


## Waits until the world's start is loaded, and gives its global position. From there the player
## can go on without end. Before version 3, it is the origin. If the world fails, it is where
## [member follow] is.
func get_start() -> Variant:
	var land := await _wait_for_land()
	if land:
		await land.supply.find_start()
	if land == null or land != _land:
		if not is_instance_valid(follow):
			return null
		return follow.get("global_position" if follow.is_inside_tree() else "position")
	var frame := land.map._frame
	var cell := frame.to_cell(land.supply.start) if land.supply.start != null else Vector3i.ZERO
	await load_area(Rect2i(frame.flatten(cell), Vector2i.ONE).grow(2), cell.y)
	if not land.map._is_alive():
		return null
	var middle: Vector3 = _Space.pose(land.map._space()) * land.map._centre(cell)
	if frame.lattice == "cube":
		return middle
	return Vector2(middle.x, middle.y)


## Loads a rectangle of cells and waits for it, as before a teleport. It stays until a followed node
## has come, or another area was loaded. In a [GridMap] the rectangle is x and z, at this level.
func load_area(cells: Rect2i, level := 0) -> QollapseOutcome:
	var land := await _wait_for_land()
	var box := land.view.hold(cells.abs(), level) if land else null
	var waiting := range(box.count()).map(box.at_index) if land else []
	while _streams(land) and not waiting.all(land.is_settled):
		await _stirred
	if not _streams(land):
		return _failure if _failure else QollapseOutcome._cancelled()
	land.view.release(box)
	return QollapseOutcome.new()


## Changes one layer of a cell for good, whether it is loaded or not. The layer is an index or a
## [TileMapLayer], and the rest is as in [method TileMapLayer.set_cell]: a source of -1 erases. In a
## [GridMap], the source is the item and the alternative its orientation.
func edit_cell(
	layer: Variant, cell: Variant, source := -1, atlas_coords := Vector2i.ZERO, alternative := 0
) -> void:
	var index := _layer_index(layer)
	if index < 0:
		return
	var part := _edits.layers.part_of(source, atlas_coords, alternative)
	var place := _edits.layers.map._frame.widen(cell)
	if _land:
		_land.edit(index, place, part)
	elif _edits.change(place, index, part):
		_on_edited(index, place, part)


## What one layer of a cell holds, whether it is loaded or not: its "source", "atlas_coords" and
## "alternative", as [method edit_cell] takes them. It is empty if the world has failed.
func read_cell(layer: Variant, cell: Variant) -> Dictionary:
	var land := await _wait_for_land()
	var index := _layer_index(layer) if land else -1
	var tile: Variant = await land.read(land.map._frame.widen(cell)) if index >= 0 else null
	if tile == null or land != _land:
		return {}
	var held := _edits.layers.numbers_of(_edits.layers.parts(tile)[index])
	return {"source": held.x, "atlas_coords": Vector2i(held.y, held.z), "alternative": held.w}


## An entity's node, or [code]null[/code] if it is gone or not loaded. A node has its id in the
## metadata "qollapse_id".
func get_entity(id: String) -> Node:
	return _land.population.node_of(id) if _land else null


## Removes an entity for good, whether it is loaded or not. Freeing its node does the same.
func remove_entity(id: String) -> void:
	if _land:
		_land.population.remove(id)
	else:
		_edits.gone[id] = true


## The world and all that the game changed in it, for a saved game. It suits [JSON]. It holds the
## rules too, so it gives the same land after the sample was redrawn.
func save_state() -> Dictionary:
	if _land and _land.map._is_alive():
		_land.notice_all()
	return {
		"random_seed": random_seed,
		"world_version": world_version,
		"edits": _SavedWorld.rows_of(_edits.changed),
		"gone": _edits.gone.keys(),
		"world": _saved,
		"fingerprints": _SavedWorld.rows_of(_fingerprints.known),
	}


## Starts the world that [method save_state] described, whatever this node's settings are now.
func load_state(state: Dictionary) -> void:
	restart()
	random_seed = int(state.get("random_seed", random_seed))
	world_version = maxi(int(state.get("world_version", world_version)), 1)
	_edits.changed = _SavedWorld.tiles_of(state.get("edits", []))
	for id: String in state.get("gone", []):
		_edits.gone[id] = true
	_saved = state.get("world", "")
	_fingerprints.known = _SavedWorld.tiles_of(state.get("fingerprints", []))
	var map := _target_map()
	# The saved world has its own.
	for cell: Vector3i in _drawn_tiles() if map and _saved else {}:
		map.set_tile(cell, "")


## Unloads every chunk at once, forgets the game's changes and starts again with today's settings.
func restart() -> void:
	var old := _land
	_land = null
	client.cancel()
	if old and old.map._is_alive():
		old.clear(_budget)
	var map := old.map if old else _target_map()
	for cell: Vector3i in _drawn if _drawn and map and map._is_alive() else {}:
		map.set_tile(cell, _drawn[cell])
	_drawn = null
	_edits = _Edits.new()
	_fingerprints = _Fingerprints.new()
	_saved = ""
	_is_started = false
	_failure = null


## Writes a rectangle of chunks into a folder for [member baked_folder], as
## [code]qollapse bake[/code] does. Baking more of the same world adds to the folder.
func bake(folder: String, chunks: Rect2i) -> QollapseOutcome:
	var definition := _Definition.new(self)
	var failure := await definition.from_settings(_Budget.new(4, client), _drawn_tiles(false))
	if failure:
		return failure
	var request := definition.request
	var positions := _positions_in(chunks, request)
	if positions.is_empty():
		return QollapseOutcome._failure("There is no chunk of this world in %s." % chunks)
	var baked := _BakedFolder.new(folder)
	var stream := client.chunks(request, positions)
	for done in positions.size():
		var content := await stream.next()
		if content == null:
			return stream.outcome
		if done == 0:
			failure = baked.begin(request)
			failure = failure if failure else await baked.prove(request, client)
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
	if world_version < 2 and (_has_route() or biome_size > 0 or likeness > 0):
		mistakes.append("For a route, Biome Size or Likeness, set World Version to 2 or later.")
	return mistakes


func _has_route() -> bool:
	return controls.any(func(each: Resource) -> bool: return each is QollapseRoute)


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
	var saved := _SavedWorld.read(_saved) if _saved else {}
	var definition := _Definition.new(self)
	var failure: QollapseOutcome
	if _saved and not saved.has("request"):
		failure = QollapseOutcome._failure("The saved game is damaged: its world can't be read.")
	elif baked and _baked_mistakes() or _target_map() == null:
		failure = QollapseOutcome._failure(_baked_mistakes()[0])
	elif baked or saved:
		var own := {"seed": random_seed, "worldVersion": world_version}
		failure = definition.from_store(baked, saved["request"].merged(own, true) if saved else {})
	else:
		failure = await definition.from_settings(budget, _drawn_tiles())
	var supply: _Supply
	if not (failure or budget.cancelled):
		var map := definition.palette.map
		supply = _Supply.new(definition.request, map._frame, client, baked, _fingerprints)
		failure = await supply.prove()
		failure = failure if map._is_alive() else QollapseOutcome._cancelled()
	if budget.cancelled:
		_is_started = false
	elif failure:
		_fail(failure)
	else:
		_budget = budget
		_lay_out(definition, supply, saved)


func _lay_out(definition: _Definition, supply: _Supply, saved: Dictionary) -> void:
	var map := definition.palette.map
	for loan in map._loans():
		loan[0].set(loan[1], loan[2])
	random_seed = int(definition.request.get("seed", 0))
	world_version = int(definition.request["worldVersion"])
	_edits.layers = _Layers.new(map)
	_edits.drawn = saved.get("drawn", _drawn_tiles())
	if saved.is_empty():
		_edits.unloaded = _edits.drawn.duplicate()
		if world_version >= 3:
			_edits.drawn = _Definition.Places.grounded(_edits.drawn, _edits.layers)
		_saved = _SavedWorld.text_of(definition.request, _edits.drawn)
	_definition = definition
	_land = _Land.new(definition.palette, supply, _edits, definition.place)
	# No chunk brings back what was drawn beyond the world's ends.
	for cell: Vector3i in _edits.drawn if saved else {}:
		if not _land.view.has_cell(cell):
			map.set_tile(cell, _edits.shown(cell, ""))
			_edits.unloaded[cell] = map.get_tile(cell)
	# The game may have set cells while the world was starting.
	for cell in map.get_used_cells():
		_edits.notice_unloaded(cell)
	_edits.edited.connect(_on_edited)
	_land.loaded.connect(_on_loaded)
	_land.unloaded.connect(_on_unloaded.bind(map))
	_land.population.placed.connect(entity_placed.emit)
	_land.population.removed.connect(entity_removed.emit)


func _work() -> void:
	var land := _land
	_budget.renew()
	var followed := ([follow] + also_follow).filter(_can_follow)
	var positions := followed.map(func(node: Node) -> Variant: return node.global_position)
	land.look(positions, view_distance)
	client._read()
	var is_idle := true
	while land == _land and _is_running() and land.work(_budget):
		is_idle = false
		if _budget.is_spent():
			break
	if land != _land or not _is_running():
		return
	var turn := Engine.get_process_frames() % (_FRAMES_PER_SEARCH * _edits.layers.count)
	var is_heard := _edits.layers.is_godots() and not cell_edited.get_connections().is_empty()
	if land.supply.failure:
		_fail(land.supply.failure)
	elif is_idle and is_heard and turn < _edits.layers.count:
		land.notice_layer(turn)


# Null if the world has failed, or has left the tree.
func _wait_for_land() -> _Land:
	while _land == null and _failure == null and not _has_left:
		await _stirred
	return null if _failure or _has_left else _land


func _drawn_tiles(is_kept := true) -> Dictionary:
	var map := _target_map()
	if _drawn != null or map == null:
		return _drawn if _drawn else {}
	var tiles := {}
	for cell in map.get_used_cells():
		tiles[cell] = map.get_tile(cell)
	if is_kept:
		_drawn = tiles
	return tiles


# -1, with an error, if the target has no such layer.
func _layer_index(layer: Variant) -> int:
	if _edits.layers == null and _target_map():
		_edits.layers = _Layers.new(_target_map())
	var layers := _edits.layers
	for index in layers.count if layers and layers.is_godots() else 0:
		var canvas: Node = layers.map._canvas(index) if layers.map is _Layers.TileSetMap else target
		if (layer is int or layer is float) and layer == index or layer is Node and layer == canvas:
			return index
	push_error("%s: its Target has no layer %s." % [name, layer])
	return -1


func _positions_in(chunks: Rect2i, request: Dictionary) -> Array:
	var positions := []
	for y in range(chunks.position.y, chunks.end.y):
		for x in range(chunks.position.x, chunks.end.x):
			if (x == 0 or "x" in request["endless"]) and (y == 0 or "y" in request["endless"]):
				positions.append(Vector2i(x, y))
				if request["size"].size() == 3:
					positions[-1] = Vector3i(x, y, 0)
	return positions


func _streams(land: _Land) -> bool:
	return land != null and land == _land and _is_running() and not _has_left


func _is_running() -> bool:
	return _land and _failure == null and _land.map._is_alive()


static func _can_follow(node: Variant) -> bool:
	return is_instance_valid(node) and node.is_inside_tree() and "global_position" in node


func _on_edited(layer: int, cell: Vector3i, part: String) -> void:
	if _edits.layers and _edits.layers.is_godots():
		var held := _edits.layers.numbers_of(part)
		var native: Variant = _edits.layers.map._frame.native(cell)
		cell_edited.emit(layer, native, held.x, Vector2i(held.y, held.z), held.w)


func _on_loaded(at: Vector3i) -> void:
	chunk_loaded.emit(_native(at, _land.map))


func _on_unloaded(at: Vector3i, map: QollapseMap) -> void:
	chunk_unloaded.emit(_native(at, map))


static func _native(at: Vector3i, map: QollapseMap) -> Variant:
	return map._frame.native(map._frame.to_cell(at) if map._frame.lattice == "cube" else at)


func _fail(outcome: QollapseOutcome) -> void:
	if outcome.kind == "cancelled":
		return
	_failure = outcome
	if failed.get_connections().is_empty():
		push_error("%s: %s" % [name, outcome.message])
	failed.emit(outcome)


func _on_disconnected() -> void:
	if disconnected.get_connections().is_empty() and not Engine.is_editor_hint():
		push_warning("%s is waiting. %s" % [name, client.get_trouble()])
	disconnected.emit()
