@tool
@icon("../icons/fill.svg")
class_name QollapseFill
extends QollapseGenerator
## Fills a region of a map so that it looks like a sample, in the editor or in a running game.
##
## Tiles that are already drawn stay, and the fill joins them. If it fails or is cancelled, the map
## is left as it was.
## [codeblock]
## var filler := QollapseFill.new()
## filler.sample = $Sample
## filler.target = $Level
## filler.region = Rect2i(0, 0, 64, 48)
## add_child(filler)
## var outcome := await filler.fill()
## print(outcome.message)
## [/codeblock]

## A fill or a reroll ended, well or not.
signal finished(outcome: QollapseOutcome)
## One of the candidates of [method propose] is ready.
signal proposed(candidate: QollapseOutcome)

const _Change := preload("../fill/change.gd")
const _Job := preload("../fill/job.gd")
const _Levels := preload("../fill/levels.gd")
const _Record := preload("../fill/record.gd")
const _KIT_LEVELS := 6
const _FIRST_REGION := Rect2i(0, 0, 32, 32)
const _BUSY := "A fill is already running. Wait for it, or cancel it."
const _ERASE := "Erase it with the Sketch tool and the right button."
# A scene file holds a cell's coordinates in 16 bits.
const _SAVEABLE := Rect2i(-32768, -32768, 65536, 65536)

## The cells to fill. In a [GridMap], these are x and z.
@export var region := _FIRST_REGION:
	set(value):
		region = value
		update_configuration_warnings()
## Cells to fill in place of [member region], as the editor's Paint tool sets them.
@export var shape: Array[Vector2i] = []:
	set(value):
		var had_cells := not shape.is_empty()
		shape = value
		if had_cells == shape.is_empty():
			notify_property_list_changed()
## The lowest y to fill in a [GridMap].
@export var level := 0
## How many levels of a [GridMap] to fill. With 0, as many as the sample has, or 6 for a
## [MeshLibrary] whose pieces stack.
@export_range(0, 64, 1, "or_greater") var height := 0:
	set(value):
		height = value
		update_configuration_warnings()
## Tick the layers to fill, and the others stay as you drew them. With none ticked, all are filled.
## Over ground that you drew everywhere, only the empty layers are, as for adding trees.
@export_flags("1", "2", "3", "4", "5", "6", "7", "8") var layers := 0
## Makes the result's opposite edges fit along these axes, so that it can repeat.
@export_flags("X", "Y", "Z") var wrap_axes := 0
## Whether to fill as soon as the game's scene is ready.
@export var fill_on_ready := false
## How long each frame may spend on reading and setting cells.
@export_range(0.5, 50, 0.5, "or_greater", "suffix:ms") var frame_budget := 8.0
## The rough map to follow: for each [Vector3i], a word as in [member QollapseControl.tiles].
## A flat map's cells have z = 0. [method paint] and the editor's Sketch tool change it.
@export_storage var sketch := {}
## Whether the sketch gives the terrain at the top left corner of each cell, and not in the cell. A
## set of corner terrains can then draw a path that is one corner wide.
@export var sketch_corners := false
## The [member QollapseOutcome.route] of the latest fill.
@export_storage var route := []
## The cells that the player can't get to in the latest fill. The editor can show them.
@export_storage var unreachable := []

# Saved with the scene, so that a reroll still knows what was made by hand.
@export_storage var _record: PackedByteArray:
	get:
		return _memory.to_bytes()
	set(value):
		_memory = _Record.from_bytes(value)
		_on_target_set()
# The target that the record is about. Only an exported node follows renames, so it is merely
# hidden.
@export var _filled: Node
var _memory := _Record.new()
# The sketch, if no other node or scene can have it. Only then may a stroke change it in place.
var _own_sketch := {}
var _job: _Job
# The blank map that takes the target's place while levels are made.
var _stand_in: QollapseMap
# The job behind the latest candidates, and those.
var _proposal: _Job
var _candidates: Array[QollapseOutcome] = []
# What the latest fill did to the map, for the editor's undo.
var _last_change: _Change


func _ready() -> void:
	if fill_on_ready and not Engine.is_editor_hint():
		_fill_and_complain.call_deferred()


func _validate_property(property: Dictionary) -> void:
	super(property)
	var is_about_levels: bool = property["name"] in ["level", "height"]
	var shown := _Maps.of(target if target else sample) if is_about_levels else null
	if (shown and shown._frame.lattice != "cube") or property["name"] == "_filled":
		property["usage"] &= ~PROPERTY_USAGE_EDITOR
	elif property["name"] == "layers":
		var map := _Maps.of(target, _is_deep())
		var count := map._get_art().size() if map and map._all_layers() > 1 else 0
		var name_of := func(nth: int) -> String:
			return map._layer_name(nth).replace(",", " ").replace(":", " ")
		property["hint_string"] = ",".join(range(count).map(name_of))
		property["usage"] &= -1 if count else ~PROPERTY_USAGE_EDITOR
	elif property["name"] == "region" and shape:
		property["usage"] |= PROPERTY_USAGE_READ_ONLY


func _get_configuration_warnings() -> PackedStringArray:
	var warnings := super()
	if is_instance_valid(sample) and _NO_TARGET % _Maps.KINDS in warnings and target == null:
		# Make Levels needs none, and the editor adds one for a fill.
		warnings.remove_at(warnings.find(_NO_TARGET % _Maps.KINDS))
	if height == 1 and _has_tall_sample():
		warnings.append(_TOO_LOW % "Height")
	return warnings


## Fills the region's blank cells. If it has none, replaces what this node placed there before.
## With a [member sketch], it always does.
func fill() -> QollapseOutcome:
	var job := _new_job(not sketch.is_empty())
	job.fills_erased = true
	return await _run(_own_seed(), job)


## Replaces what this node placed, using a new seed. Tiles drawn by hand stay. With a
## [param selection] only those cells change, and without one [member random_seed] follows.
## If the result can only be the same as before, a note says so.
func reroll(selection := Rect2i()) -> QollapseOutcome:
	var job := _new_job(true, selection)
	job.wants_news = true
	return await _run(_draw_seed(), job)


## Paints a tile or a terrain into [member sketch], and changes only the tiles near the stroke. An
## empty [param word] erases. [param cells] holds [Vector2i], or [Vector3i] in a [GridMap]. If the
## rules have neither terrains nor a blank tile, the region's blank cells are filled too. If it
## fails, the sketch stays as it was.
func paint(cells: Array, word: String) -> QollapseOutcome:
	if _job:
		return QollapseOutcome._failure(_BUSY)
	var job := _Job.new(self, true)
	job.replace = true
	var painted := {}
	var bounds := _bounds()
	for each: Variant in cells:
		var cell := QollapseMap._Frame.widen(each)
		var is_inside := bounds.has_point(Vector2i(cell.x, cell.z if each is Vector3i else cell.y))
		if sketch.get(cell, "") != word and (is_inside or word.is_empty()):
			painted[cell] = word as Variant if word else null
	if painted.is_empty():
		_last_change = null
		return QollapseOutcome.new()
	if not is_same(sketch, _own_sketch):
		_own_sketch = sketch.duplicate()
		sketch = _own_sketch
	job.stroke.assign(painted.keys())
	job.earlier_sketch = _Change.swap(sketch, painted)
	return await _run(_own_seed(), job)


## Generates what so many rerolls would, and leaves the map as it is. Give one to [method take]. If
## one fails, it is the last in the list.
func propose(count := 6) -> Array[QollapseOutcome]:
	if _job:
		return [QollapseOutcome._failure(_BUSY)]
	var job := _new_job(true)
	job.wants_news = true
	var candidates: Array[QollapseOutcome] = []
	_proposal = job
	_candidates = candidates
	var ending := await _begin(job)
	while ending == null and candidates.size() < count:
		var candidate := await job.generate(_draw_seed())
		if candidate.ok:
			candidates.append(candidate)
			proposed.emit(candidate)
		else:
			ending = candidate
	_job = null
	var all := candidates.duplicate()
	if ending:
		all.append(ending)
	return all


## Sets one of the latest candidates of [method propose] in the map. Another can still replace it.
func take(candidate: QollapseOutcome) -> QollapseOutcome:
	if _job:
		return QollapseOutcome._failure(_BUSY)
	if candidate not in _candidates or not _proposal.palette.map._is_alive():
		return QollapseOutcome._failure("That candidate is out of date. Propose new ones.")
	var job := _proposal
	_job = job
	var outcome := await _end(job, candidate)
	if outcome.ok:
		job.remember_change()
	return outcome


## Saves so many whole scenes in a folder, each a new level like the sample's: see
## [member QollapseOutcome.scenes]. They are as large as [member region], or as the sample while you
## have not changed that. The target is left alone, and need not be set.[br]
## The files are named level_01.tscn and so on. Numbers that are taken are passed over, unless you
## [param overwrite] them. If it fails, no file is written.
func make_levels(count: int, folder: String, overwrite := false) -> QollapseOutcome:
	if _job:
		return QollapseOutcome._failure(_BUSY)
	if count < 1 or folder.strip_edges().is_empty():
		return QollapseOutcome._failure("Ask for at least one level, and name a folder for it.")
	var like := _sample_map() if _sample_map() else _target_map()
	var blank := like._blank_copy() if like else null
	if blank == null:
		return QollapseOutcome._failure("Set Sample to the level to learn from: %s." % _Maps.KINDS)
	var job := _new_job(true)
	job.wants_news = true
	job.record = _Record.new()
	job.stand_in = like._over(_Maps.of(blank, true)._parts())
	job.bounds = _level_bounds()
	_stand_in = job.stand_in
	var outcome := await _begin(job)
	if outcome == null:
		outcome = await _Levels.new(self, job).make(count, folder, overwrite, _own_seed())
	blank.free()
	_stand_in = null
	_job = null
	return outcome


## Stops a running fill and the sidecar's work on it. One that is already setting cells finishes.
func cancel() -> void:
	client.cancel()


## Whether a fill is running.
func is_filling() -> bool:
	return _job != null


func _run(seed_to_use: int, job: _Job) -> QollapseOutcome:
	if _job:
		return QollapseOutcome._failure(_BUSY)
	_candidates = []
	_proposal = null
	var outcome := await _begin(job)
	if outcome == null:
		outcome = await job.generate(seed_to_use)
	return await _end(job, outcome)


# Null if the job has something to generate.
func _begin(job: _Job) -> QollapseOutcome:
	_job = job
	return QollapseOutcome._failure(_mistakes()[0]) if _mistakes() else await job.prepare()


func _end(job: _Job, outcome: QollapseOutcome) -> QollapseOutcome:
	if outcome.content and not await job.draw(outcome.content):
		outcome = QollapseOutcome._cancelled()
	if outcome.content:
		_memory = job.record.joined(job.change)
		job.change.note_swap(_own_sketch, job.earlier_sketch)
		_filled = target
		outcome.entities = job.entities
		route = outcome.route
		unreachable = outcome.unreachable
		if not job.selection.has_area() and random_seed != -1:
			random_seed = outcome.content.random_seed
	else:
		_Change.swap(_own_sketch, job.earlier_sketch)
	_last_change = job.change if outcome.content and Engine.is_editor_hint() else null
	_job = null
	finished.emit(outcome)
	return outcome


func _new_job(replace: bool, selection := Rect2i()) -> _Job:
	var job := _Job.new(self)
	job.replace = replace
	job.selection = selection
	return job


func _own_seed() -> int:
	return random_seed if random_seed != -1 else _draw_seed()


# What it placed in another target says nothing of this one.
func _own() -> _Record:
	return _memory if is_instance_valid(_filled) and _filled == target else _Record.new()


func _on_target_set() -> void:
	if _memory.lacks_target and is_instance_valid(target):
		_memory.lacks_target = false
		_filled = target


func _own_tiles_in(map: QollapseMap) -> Dictionary:
	return _own().tiles if map._node == target else {}


func _own_nodes() -> Array:
	return _own().nodes.keys().map(
		func(path: NodePath) -> Node: return target.get_node_or_null(path)
	)


# A note, if nodes lie on the sample that are not learned.
func _stray_nodes() -> Array[QollapseNote]:
	var census := _census(true)
	if census == null or is_instance_valid(entity_root) or not place_entities or rules:
		return []
	var around := sample.get_parent() if _Maps.is_map(sample) and sample.get_parent() else sample
	var found := census.under(sample if sample.scene_file_path else around)
	var why := (
		"%d nodes on the sample, such as %s, were left out. To place them too, set Entity Root "
		+ "to the level's top node."
	)
	var entry := (
		{"kind": "no-entity-root", "message": why % [found.size(), found[0].node.name]}
		if found
		else {}
	)
	return QollapseNote._all_of([entry] if entry else [])


func _palette_for(map: QollapseMap, learned: QollapseRules) -> _Palette:
	map._frame.is_one_level = map._frame.lattice == "cube" and learned._lattice() == "square"
	return super(map, learned)


func _bare_target_map() -> QollapseMap:
	if _stand_in:
		return _stand_in
	var layers_around := _Maps.around(target, _Maps.of(sample))
	return layers_around if layers_around else super()


# The layers that were asked for, or 0.
func _open_layers(map: QollapseMap) -> int:
	return layers & map._all_layers() if map._node == target else 1 << _Maps.layer_index(target)


# Why the sketch has a word that the rules lack in one of these cells, or null.
func _stray_paint(palette: _Palette, cells: Dictionary) -> QollapseOutcome:
	var checked := {"": true}
	for cell: Vector3i in cells:
		var word: String = sketch.get(cell, "")
		var is_plain: bool = word in checked or word in palette.names
		if not (is_plain or word in _learner.known()._terrains() or word in palette.words()):
			var place: Variant = palette.map._frame.native(cell)
			var why := 'Unknown tile "%s" in the sketch at %s. ' % [word, place]
			var failure := QollapseOutcome._failure(why + palette.advice_on(word, _ERASE))
			failure.cells = [place]
			return failure
		checked[word] = true
	return null


func _mistakes() -> PackedStringArray:
	var mistakes := super()
	var size := _bounds().size
	var levels := _levels()
	if size.x < 1 or size.y < 1 or levels < 1:
		var shown := "%d×%d" % [size.x, size.y] + ("×%d" % levels if levels != 1 else "")
		mistakes.append("The region's size is %s. Each side must be at least 1 cell." % shown)
	elif not _SAVEABLE.encloses(_bounds()):
		mistakes.append("The region must lie within ±32767, as Godot saves no cell beyond that.")
	return mistakes


func _levels() -> int:
	var known := _learner.known()
	if _has_flat_target() or (known and known._lattice() == "square"):
		return 1
	if height != 0:
		return height
	if known and known.model.has("kit"):
		return _KIT_LEVELS
	# An older scene does not store a height of 1.
	if not _has_tall_sample() or _levels_of(_own().tiles.keys()) == 1:
		return 1
	return _levels_of(_sample_map().get_used_cells()) + 1


func _bounds() -> Rect2i:
	return region if shape.is_empty() else _around(shape)


# What `make_levels` fills.
func _level_bounds() -> Rect2i:
	var drawn := _sample_bounds() if region == _FIRST_REGION and shape.is_empty() else Rect2i()
	return drawn if drawn.has_area() else _bounds()


func _sample_bounds() -> Rect2i:
	var drawn := _sample_map()
	var places := drawn.get_used_cells().map(drawn._frame.flatten) if drawn else []
	if sample_region.has_area():
		places = places.filter(sample_region.has_point)
	if places.is_empty():
		return Rect2i()
	# A floor plan's meshes reach beyond its cells, and void surrounds them.
	return _around(places).grow(2 * _Maps.stride_of(drawn))


static func _around(places: Array) -> Rect2i:
	var bounds := Rect2i(places[0], Vector2i.ZERO)
	for place: Vector2i in places:
		bounds = bounds.expand(place)
	return bounds.grow_individual(0, 0, 1, 1)


# The editor's undo and redo.
func _replay(changes: Array, forwards: bool, state: Dictionary) -> void:
	for nth in changes.size():
		changes[nth if forwards else -1 - nth].replay(forwards)
	for property: String in state:
		set(property, state[property])


# What a fill changes in this node.
func _state() -> Dictionary:
	var state := {}
	for property: String in ["_memory", "_filled", "sketch", "route", "unreachable", "random_seed"]:
		state[property] = get(property)
	return state


func _fill_and_complain() -> void:
	var outcome := await _run(_own_seed(), _new_job(not sketch.is_empty()))
	if not outcome.ok and outcome.kind != "cancelled":
		push_error("%s: %s" % [name, outcome.message])
