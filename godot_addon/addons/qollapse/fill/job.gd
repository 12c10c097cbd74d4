@tool
extends RefCounted
# One fill: learn, read the target, ask the sidecar, and only then touch the map.

const Budget := preload("../budget.gd")
const Change := preload("change.gd")
const Maps := preload("../maps/maps.gd")
const Overlayer := preload("overlayer.gd")
const Palette := preload("../maps/palette.gd")
const Record := preload("record.gd")
const Request := preload("request.gd")
const Survey := preload("survey.gd")
const Tenants := preload("tenants.gd")
const Touches := preload("touches.gd")
const Wording := preload("../nodes/wording.gd")

# How far from a stroke the sidecar may change cells: at first, and if that is too little. The first
# holds the cells that are solved again and those that they look at, and the second a roomier draft.
const STROKE_REACHES: Array[int] = [8, 16]
# How much of the drawn tiles around a region it is shown, to continue their shapes.
const SHAPE_REACH := 3

var replace := false
# Whether a content should differ from the map, and from those that this job has made.
var wants_news := false
# Only Fill itself takes erased cells for a wish to fill them again.
var fills_erased := false
var selection := Rect2i()
# For a stroke: its cells, and the word or null that each had in the sketch.
var stroke: Array[Vector3i] = []
var earlier_sketch := {}
var bounds: Rect2i
var shape: Array[Vector2i]
# A blank map to fill in place of the node's target.
var stand_in: QollapseMap
var record: Record
var palette: Palette
var rules: QollapseRules
# Both are set by `draw`.
var change: Change
var entities: Array[Node] = []
var _node: QollapseFill
var _budget: Budget
var _survey: Survey
var _surveyed: Rect2i
var _tenants: Tenants
var _request := {}
var _unlike := []
var _stroke_reach := STROKE_REACHES[0]


func _init(node: QollapseFill, is_stroke := false) -> void:
	_node = node
	_budget = Budget.new(node.frame_budget, node.client)
	bounds = node._bounds()
	shape = node.shape
	record = node._own().part() if is_stroke else node._own().copy()


# Null if there is something to generate, and otherwise how the job ends.
func prepare() -> QollapseOutcome:
	var learned := await _node._learner.learn(_budget, not stroke.is_empty())
	if not learned.ok:
		return learned
	var map := stand_in if stand_in else _node._target_map()
	if map == null or _budget.cancelled:
		return QollapseOutcome._cancelled()
	rules = learned.rules
	palette = _node._palette_for(map, rules)
	var failure := _node._misfit(palette, rules)
	if failure == null:
		failure = _node._stray_paint(palette, earlier_sketch if stroke else _node.sketch)
	if failure == null:
		failure = _node._stray_word(palette)
	if failure == null:
		failure = await _read_target()
	if failure:
		return failure
	if _survey.free.is_empty():
		learned.message = "Nothing to fill there. Tiles drawn by hand stay: erase those to replace."
		return learned
	return await _write_request()


func generate(random_seed: int) -> QollapseOutcome:
	var stream := ask(random_seed)
	if stream and stroke:
		await _hurry(stream)
	var outcome := await receive(stream)
	if not _needs_room(outcome):
		return outcome
	_stroke_reach = STROKE_REACHES[1]
	record = _node._own().part()
	outcome = await prepare()
	return outcome if outcome else await generate(random_seed)


# Null if the job was cancelled.
func ask(random_seed: int) -> QollapseStream:
	if _budget.cancelled:
		return null
	var controls: Dictionary = _request["controls"].merged({"unlike": _unlike.duplicate()})
	var stream := _node.client.sample(
		_request.merged({"seed": random_seed, "controls": controls}, true)
	)
	if stand_in == null:
		stream.progressed.connect(_node.progressed.emit)
	return stream


func receive(stream: QollapseStream) -> QollapseOutcome:
	if stream == null:
		return QollapseOutcome._cancelled()
	var outcome := await stream.wait()
	if not palette.map._is_alive():
		return QollapseOutcome._cancelled()
	Wording.new(_node, _cell_of).reword(outcome)
	if not outcome.ok:
		return outcome
	var content := outcome.content
	outcome.rules = rules
	outcome.scores = content.scores
	outcome.cells = Array(content.violations).map(_cell_at_index)
	outcome.route = Array(content.route).map(_cell_at_index)
	outcome.unreachable = Array(content.unreachable).map(_cell_at_index)
	outcome.message = _summary(content)
	if stroke.is_empty():
		outcome.notes.append_array(_node._stray_nodes())
	if wants_news:
		_unlike.append({"tiles": content.tiles, "cells": content.cells})
	return outcome


# Where a content's first cell lies on the map's lattice.
func first_cell() -> Vector3i:
	return _survey.box.first


# The tile that a content has for each cell of the region.
func tiles_of(content: QollapseContent) -> Dictionary:
	var tiles := palette.tiles_named(content.tiles)
	var found := _survey.area.duplicate()
	for cell: Vector3i in _survey.free:
		var index := content.cells[_survey.index_of(cell)]
		found[cell] = tiles[index] if index >= 0 else found[cell]
	return found


# Tells whether the map was changed. It may follow another content's `draw`.
func draw(content: QollapseContent) -> bool:
	var map := palette.map
	var tiles := palette.tiles_named(content.tiles)
	var planned := Change.new(map)
	var is_first := change == null
	if not is_first or _budget.cancelled:
		_budget = Budget.new(_node.frame_budget, _node.client)
	# The survey goes on reading the record as it was.
	record = record.copy()
	var placed := record.tiles
	_budget.renew()
	var strides := _survey.strides()
	var cells := content.cells
	var free := _survey.free
	var are_all_alike := _survey.under.is_empty() and _survey.air.is_empty()
	for cell: Vector3i in free:
		@warning_ignore("integer_division")
		var index := cells[
			(strides[0] * cell.x + strides[1] * cell.y + strides[2] * cell.z) / strides[4]
			+ strides[3]
		]
		var before: String = _survey.area[cell]
		var drawn_in_part: bool = free[cell] != null
		var after := tiles[index] if index >= 0 else (before if drawn_in_part else "")
		if not are_all_alike and not map._completes(after, _survey.under.get(cell, "")):
			after = _survey.under.get(cell, after)
		if not are_all_alike and (_survey.under.has(cell) or _survey.air.has(cell)):
			_note_part(cell, after)
		elif index >= 0 and not drawn_in_part:
			placed[cell] = after
		before = _survey.written.get(cell, before)
		if after != before:
			planned.cells.append(cell)
			planned.before.append(before)
			planned.after.append(after)
		if _budget.is_spent() and not (await _budget.rest() and map._is_alive()):
			return false
	change = planned
	await change.write(_budget)
	if not (is_instance_valid(_node) and map._is_alive()):
		return true
	if stroke:
		_tenants.clear_under(change, record)
	else:
		entities = _tenants.replace(content, _survey, change, record)
	return true


# Lets a later `draw` replace this one's tiles.
func remember_change() -> void:
	for index in change.cells.size():
		if change.before[index] != change.after[index]:
			_survey.written[change.cells[index]] = change.after[index]


# Sends a stroke now, and spends the next frame's budget on waiting for it, in place of reading once
# a frame. A browser moves a request on only between frames.
func _hurry(stream: QollapseStream) -> void:
	stream._awaited = true
	stream._poll(0)
	if not await _budget.rest() or OS.has_feature("web"):
		return
	while stream.outcome == null and not _budget.is_spent():
		OS.delay_usec(100)
		stream._poll(0)


# Whether a stroke's first window was too narrow: it could not be joined, its edge has changed, or
# the paint shows nowhere.
func _needs_room(outcome: QollapseOutcome) -> bool:
	if stroke.is_empty() or _stroke_reach != STROKE_REACHES[0] or _surveyed == bounds:
		return false
	if not outcome.ok:
		return outcome.kind == "impossible"
	var content := outcome.content
	var earlier: Dictionary = _request["controls"].get("sketch", {}).get("revises", {})
	var before: PackedInt32Array = earlier["content"]["cells"] if earlier else []
	var frame := palette.map._frame
	var inner := _around_stroke(_stroke_reach - 1)
	for index in before.size():
		if before[index] >= 0 and before[index] != content.cells[index]:
			if not inner.has_point(frame.flatten(frame.to_cell(_survey.box.at_index(index)))):
				return true
	var has_seam := outcome.notes.any(func(note: QollapseNote) -> bool: return note.kind == "seam")
	return has_seam or not (_node.sketch_corners or stroke.any(_shows_paint.bind(content)))


func _shows_paint(cell: Vector3i, content: QollapseContent) -> bool:
	if not (_node.sketch.has(cell) and _survey.free.has(cell)):
		return true
	var index := content.cells[_survey.index_of(cell)]
	return index >= 0 and palette.answers_to(index, _node.sketch[cell])


# Of a cell that it only added layers to, a node remembers those. Air stays free to fill.
func _note_part(cell: Vector3i, tile: String) -> void:
	var before: String = _survey.area[cell]
	var placed := record.tiles
	placed[cell] = tile
	if _survey.air.has(cell) and tile.is_empty():
		placed.erase(cell)
	elif _survey.under.has(cell) and not (before and _survey.is_own(cell, before)):
		placed[cell] = palette.map._only(tile, ~palette.map._layers_of(_survey.under[cell]))


func _read_target() -> QollapseOutcome:
	var frame := palette.map._frame
	if _wrap() != Vector3i.ZERO and not frame.is_upright():
		return QollapseOutcome._failure(
			"A region can't wrap in this tile layout, where it is slanted. Use a stacked layout."
		)
	var failure := await _refusal_of(_window())
	if failure:
		return failure
	_tenants = Tenants.new(_node, palette.map, rules, record)
	if not await _read(_window()):
		return QollapseOutcome._cancelled()
	var keeps_blanks := stroke and (rules._terrains() or palette.index_of("") >= 0)
	if _survey.has_blanks and not keeps_blanks and _window() != bounds:
		failure = await _refusal_of(bounds)
		if failure or not await _read(bounds):
			return failure if failure else QollapseOutcome._cancelled()
	var overlayer := Overlayer.new(_survey, record.tiles)
	var layers := 0 if stand_in else _node._open_layers(palette.map)
	var adds := layers not in [0, palette.map._all_layers()]
	if layers == 0 and palette.map._all_layers() > 1 and (not stroke or overlayer.has_added()):
		adds = overlayer.is_drawn_over()
	if not adds:
		failure = await _survey.sort(replace, selection, stroke)
		if keeps_blanks:
			_survey.keep_blanks(stroke, _node.sketch)
	else:
		failure = await overlayer.sort(layers, selection)
	if failure or _survey.free.is_empty():
		return failure
	var open := Vector3i(1, 1, int(frame.lattice_of_rules() == "cube")) - _wrap()
	if not await _survey.look_around(_reach(), open):
		return QollapseOutcome._cancelled()
	for control in _node.controls:
		if control is QollapseRoute and not palette.map._is_blank():
			_survey.reach_out(
				(Array(control.stops) + Array(control.stops_3d)).map(frame.widen), SHAPE_REACH
			)
	return null


func _refusal_of(window: Rect2i) -> QollapseOutcome:
	var cells := float(window.size.x) * window.size.y * _node._levels()
	return await _budget.refusal_of(cells, "The region spans")


func _read(window: Rect2i) -> bool:
	_survey = Survey.new(palette, record.tiles, record.all_tiles(), _budget)
	_surveyed = window
	var part := shape.filter(window.has_point)
	var is_near := not selection.has_area() or selection.intersects(window)
	if is_near and (part or shape.is_empty()):
		if not await _survey.read(window, part, range(_node.level, _node.level + _node._levels())):
			return false
	if selection.has_area() and not await _survey.read_placed(selection):
		return false
	record.cover(_survey.area)
	# Where the rules have no blank tile, an erased cell is a hole.
	var keeps_erased: bool = not fills_erased and palette.index_of("") >= 0
	var touches := Touches.new(palette.map, _survey.area, record)
	if record.all_tiles() and not await touches.settle(keeps_erased, _budget):
		return false
	for cell in stroke:
		record.kept.erase(cell)
	_survey.kept = record.kept.duplicate()
	for cell: Vector3i in _tenants.ground(not stroke.is_empty()):
		if record.tiles.get(cell, false) is String and record.tiles[cell] == _survey.area.get(cell):
			_survey.kept[cell] = true
	_survey.take_stock()
	return true


# A stroke needs only its surroundings, unless something ties the region's cells together.
func _window() -> Rect2i:
	if stroke.is_empty() or not _has_only_local_controls() or _wrap() != Vector3i.ZERO:
		return bounds
	return _around_stroke(_stroke_reach).intersection(bounds)


func _around_stroke(reach: int) -> Rect2i:
	return _node._around(stroke.map(palette.map._frame.flatten)).grow(reach)


func _reach() -> int:
	var follows_shapes: bool = rules.model.has("learned") and _node.likeness != 0
	follows_shapes = follows_shapes and _node.method == QollapseGenerator.Method.WFC
	if follows_shapes and _has_only_local_controls() and stroke.is_empty():
		return maxi(rules._reach(), SHAPE_REACH)
	return rules._reach()


func _has_only_local_controls() -> bool:
	return _node.controls.all(
		func(each: QollapseControl) -> bool: return not each or each._is_local()
	)


# 1 for each of the sidecar's axes that wraps.
func _wrap() -> Vector3i:
	var frame := palette.map._frame
	var axes := Vector3i(_node.wrap_axes & 1, _node.wrap_axes >> 1 & 1, _node.wrap_axes >> 2 & 1)
	axes.z *= int(frame.lattice == "cube")
	axes = frame.to_lattice(axes).abs() if frame.is_upright() else axes
	return Vector3i(axes.x, axes.y, 0) if frame.is_one_level else axes


func _write_request() -> QollapseOutcome:
	var request := Request.new(_survey, _wrap())
	if not await request.describe_cells():
		return QollapseOutcome._cancelled()
	request.add_entities([] if stroke else _tenants.staying(_survey))
	_unlike = (
		[request.present()].filter(func(now: Dictionary) -> bool: return not now.is_empty())
		if wants_news
		else []
	)
	var setting := request.setting
	setting.is_partial = not stroke.is_empty()
	setting.is_side_view = (
		(_node.edges == QollapseGenerator.Edges.GROUND or rules._has_note("ground"))
		and palette.map._frame.lattice == "square"
	)
	if (
		Maps.stride_of(palette.map)
		and _survey.existing.is_empty()
		and _node.edges != QollapseGenerator.Edges.FREE
	):
		setting.close_plan()
	if _node.sketch or earlier_sketch:
		var corners := _node.sketch_corners
		if not await request.add_sketch(_node.sketch, earlier_sketch, _sketched_name, corners):
			return QollapseOutcome._cancelled()
	_request = _node._request(rules._with_covers(palette.covers()), setting, 0)
	_request.merge({"region": request.region, "count": 1, "progress": true})
	request.loosen_rim()
	return setting.failure


# A word for several tiles that the sidecar does not know stands for the commonest.
func _sketched_name(word: String) -> String:
	if word in rules._terrains() or (word not in palette.names and rules._has_word(word)):
		return word
	if word.is_empty():
		return palette.names[palette.index_of("")]
	return rules._by_weight(palette.select([word]))[0]


# The sidecar counts cells from the corner of the request's box.
func _cell_of(inner: Vector3i) -> Variant:
	var frame := palette.map._frame
	return frame.native(frame.to_cell(_survey.box.first + inner))


func _cell_at_index(index: int) -> Variant:
	return _cell_of(_survey.box.at_index(index) - _survey.box.first)


func _summary(content: QollapseContent) -> String:
	var text := (
		"Filled %d cells with %s, seed %d."
		% [_survey.free.size(), content.method, content.random_seed]
	)
	if stroke:
		text = "Filled in the stroke with %s." % content.method
	if content.backend:
		var origin: String = (
			content.provenance[0]["backend"] if content.provenance else content.backend
		)
		origin = "the noise model " + origin if origin.begins_with("fake:") else origin
		if content.backend.begins_with("bank"):
			text += " Drawn from a bank of shots that were measured on %s." % origin
		else:
			text += " Circuits measured on %s: %d." % [origin, content.stats.get("circuits", 0)]
	if content.stats.has("repairedCells"):
		text += " Cells repaired classically: %d." % content.stats["repairedCells"]
	if not content.valid:
		text += " Cells that break a rule: %d." % content.violations.size()
	if _node.rules and is_instance_valid(_node.sample):
		text += " The saved Rules were used: clear them to learn from Sample again."
	return text
