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

const _Change := preload("../fill/change.gd")
const _Job := preload("../fill/job.gd")
# A scene file holds a cell's coordinates in 16 bits.
const _SAVEABLE := Rect2i(-32768, -32768, 65536, 65536)

## The cells to fill. In a [GridMap], these are x and z.
@export var region := Rect2i(0, 0, 32, 32):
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
## How many levels of a [GridMap] to fill.
@export_range(1, 64, 1, "or_greater") var height := 1:
	set(value):
		height = value
		update_configuration_warnings()
## The axes of the target along which the result fits itself, as a repeating pattern does.
@export_flags("X", "Y", "Z") var wrap_axes := 0
## Whether to fill as soon as the game's scene is ready.
@export var fill_on_ready := false
## How long each frame may spend on reading and setting cells.
@export_range(0.5, 50, 0.5, "or_greater", "suffix:ms") var frame_budget := 8.0

# Saved with the scene, so that a reroll still knows which tiles were drawn by hand.
@export_storage var _record: PackedByteArray:
	get:
		return var_to_bytes(_placed).compress(FileAccess.COMPRESSION_GZIP) if _placed else _record
	set(value):
		if value:
			_placed = bytes_to_var(value.decompress_dynamic(-1, FileAccess.COMPRESSION_GZIP))
# The tile that this node put into each cell.
var _placed := {}
var _job: _Job
# What the latest fill did to the map, for the editor's undo.
var _last_change: _Change


func _ready() -> void:
	if fill_on_ready and not Engine.is_editor_hint():
		_fill_and_complain.call_deferred()


func _validate_property(property: Dictionary) -> void:
	super(property)
	if property["name"] in ["level", "height"] and _has_flat_target():
		property["usage"] &= ~PROPERTY_USAGE_EDITOR
	elif property["name"] == "region" and shape:
		property["usage"] |= PROPERTY_USAGE_READ_ONLY


func _get_configuration_warnings() -> PackedStringArray:
	var warnings := super()
	if height == 1 and _has_tall_sample():
		warnings.append(_TOO_LOW % "Height")
	return warnings


## Fills the region's blank cells. If it has none, replaces what this node placed there before.
func fill() -> QollapseOutcome:
	return await _run(random_seed if random_seed != -1 else _draw_seed(), false, Rect2i())


## Replaces what this node placed, using a new seed. Tiles drawn by hand stay. With a
## [param selection] only those cells change, and without one [member random_seed] follows.
func reroll(selection := Rect2i()) -> QollapseOutcome:
	return await _run(_draw_seed(), true, selection)


## Stops a running fill and the sidecar's work on it. One that is already setting cells finishes.
func cancel() -> void:
	client.cancel()


## Whether a fill is running.
func is_filling() -> bool:
	return _job != null


func _run(seed_to_use: int, replace: bool, selection: Rect2i) -> QollapseOutcome:
	if _job:
		return QollapseOutcome._failure("A fill is already running. Wait for it, or cancel it.")
	var outcome: QollapseOutcome
	if _mistakes():
		outcome = QollapseOutcome._failure(_mistakes()[0])
	else:
		_job = _Job.new(self)
		_job.random_seed = seed_to_use
		_job.replace = replace
		_job.selection = selection
		outcome = await _job.run()
		if _job.change:
			_placed = _job.placed
			if replace and not selection.has_area() and random_seed != -1:
				random_seed = seed_to_use
	_last_change = _job.change if _job and Engine.is_editor_hint() else null
	_job = null
	finished.emit(outcome)
	return outcome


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
	return 1 if _has_flat_target() else height


func _bounds() -> Rect2i:
	if shape.is_empty():
		return region
	var bounds := Rect2i(shape[0], Vector2i.ZERO)
	for place in shape:
		bounds = bounds.expand(place)
	return bounds.grow_individual(0, 0, 1, 1)


# The editor's undo and redo.
func _replay(change: _Change, forwards: bool, placed: Dictionary) -> void:
	change.replay(forwards)
	_placed = placed


func _fill_and_complain() -> void:
	var outcome := await fill()
	if not outcome.ok and outcome.kind != "cancelled":
		push_error("%s: %s" % [name, outcome.message])
