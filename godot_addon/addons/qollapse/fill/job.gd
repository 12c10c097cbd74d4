@tool
extends RefCounted
# One fill: learn, read the target, ask the sidecar, and only then touch the map.

const Budget := preload("../budget.gd")
const Change := preload("change.gd")
const Palette := preload("../maps/palette.gd")
const Setting := preload("../controls/setting.gd")
const Survey := preload("survey.gd")

# Quoted names are passed over, whatever they hold.
const POSITION := r'"(?:[^"\\]|\\.)*"|\((\d+), (\d+)(?:, (\d+))?\)'

var replace := false
var selection := Rect2i()
var random_seed := 0
# Both are set on success.
var change: Change
var placed := {}
var _node: QollapseFill
var _budget: Budget
var _palette: Palette
var _survey: Survey


func _init(node: QollapseFill) -> void:
	_node = node
	_budget = Budget.new(node.frame_budget, node.client)


func run() -> QollapseOutcome:
	var learned := await _node._learner.learn(_budget)
	if not learned.ok:
		return learned
	var map := _node._target_map()
	if map == null or _budget.cancelled:
		return QollapseOutcome._cancelled()
	_palette = _node._palette_for(map, learned.rules)
	var failure := _node._misfit(_palette, learned.rules)
	if failure == null:
		failure = _node._stray_word(_palette)
	if failure == null:
		failure = await _read_target(learned.rules)
	if failure:
		return failure
	if _survey.free.is_empty():
		learned.message = "Nothing to fill there. Tiles drawn by hand stay: erase those to replace."
		return learned
	var outcome := await _generate(learned.rules)
	if not map._is_alive():
		return QollapseOutcome._cancelled()
	if outcome.ok:
		outcome.rules = learned.rules
		if not await _draw(outcome.content):
			return QollapseOutcome._cancelled()
	return _in_map_terms(outcome)


func _read_target(rules: QollapseRules) -> QollapseOutcome:
	var frame := _palette.map._frame
	var wrapped := _wrap()
	if wrapped != Vector3i.ZERO and not frame.is_upright():
		return QollapseOutcome._failure(
			"A region can't wrap in this tile layout, where it is slanted. Use a stacked layout."
		)
	var bounds := _node._bounds()
	var height := _node._levels()
	var cells := float(bounds.size.x) * bounds.size.y * height
	var failure := await _budget.refusal_of(cells, "The region spans")
	if failure:
		return failure
	_survey = Survey.new(_palette, _node._placed, _budget)
	if not selection.has_area() or selection.intersects(bounds):
		if not await _survey.read(
			_node.region, _node.shape, range(_node.level, _node.level + height)
		):
			return QollapseOutcome._cancelled()
	if selection.has_area() and not await _survey.read_placed(selection):
		return QollapseOutcome._cancelled()
	failure = await _survey.sort(replace, selection)
	if failure or _survey.free.is_empty():
		return failure
	var open := Vector3i(1, 1, int(frame.lattice == "cube")) - wrapped
	return null if await _survey.look_around(rules._reach(), open) else QollapseOutcome._cancelled()


# 1 for each of the sidecar's axes that wraps.
func _wrap() -> Vector3i:
	var frame := _palette.map._frame
	var axes := Vector3i(_node.wrap_axes & 1, _node.wrap_axes >> 1 & 1, _node.wrap_axes >> 2 & 1)
	axes.z *= int(frame.lattice == "cube")
	return frame.to_lattice(axes).abs() if frame.is_upright() else axes


func _generate(rules: QollapseRules) -> QollapseOutcome:
	var frame := _palette.map._frame
	var box := _survey.box
	var setting := Setting.new(_palette)
	setting.box = box
	setting.area = _survey.area
	setting.rim = _survey.rim
	var region := {"size": frame.numbers(box.size()), "layout": frame.layout_from(box.first)}
	region["wrap"] = ["x", "y", "z"].filter(func(axis: String) -> bool: return _wrap()[axis] != 0)
	if not await _describe_cells(region, setting):
		return QollapseOutcome._cancelled()
	var request := _node._request(rules, setting, random_seed)
	request.merge({"region": region, "count": 1, "progress": true})
	var stream := _node.client.sample(request)
	stream.progressed.connect(_node.progressed.emit)
	return await stream.wait()


# Adds the mask, the existing tiles and the pins of cells that are drawn in part.
func _describe_cells(region: Dictionary, setting: Setting) -> bool:
	var frame := _palette.map._frame
	var box := _survey.box
	var mask := []
	var existing := PackedInt32Array()
	mask.resize(box.count())
	mask.fill(false)
	existing.resize(box.count())
	existing.fill(-1)
	for cell: Vector3i in _survey.free.keys() + _survey.existing.keys():
		var at := frame.to_lattice(cell)
		var index := box.index_of(at)
		mask[index] = true
		existing[index] = _survey.existing.get(cell, -1)
		if _survey.free.get(cell):
			var pin := {"at": frame.numbers(at - box.first), "tiles": _survey.free[cell]}
			setting.message.get_or_add("pins", []).append(pin)
		if _budget.is_spent() and not await _budget.rest():
			return false
	if mask.has(false):
		region["mask"] = mask
	if _survey.existing:
		setting.message["existing"] = {"tiles": _palette.names, "cells": existing}
	return true


func _draw(content: QollapseContent) -> bool:
	var frame := _palette.map._frame
	var tiles := _palette.tiles_named(content.tiles)
	var planned := Change.new(_palette.map)
	placed = _node._placed.duplicate()
	_budget.renew()
	for cell: Vector3i in _survey.free:
		var index := content.cells[_survey.box.index_of(frame.to_lattice(cell))]
		var drawn_in_part: bool = _survey.free[cell] != null
		if index >= 0 or not drawn_in_part:
			planned.cells.append(cell)
			planned.before.append(_survey.area[cell])
			planned.after.append(tiles[index] if index >= 0 else "")
		if index >= 0 and not drawn_in_part:
			placed[cell] = tiles[index]
		if _budget.is_spent() and not (await _budget.rest() and _palette.map._is_alive()):
			return false
	change = planned
	await change.write(_budget)
	return true


# The sidecar counts cells from the corner of the request's box.
func _in_map_terms(outcome: QollapseOutcome) -> QollapseOutcome:
	outcome.cells = outcome.cells.map(_cell_of)
	var found := RegEx.create_from_string(POSITION).search_all(outcome.message)
	found.reverse()
	for each in found:
		if each.get_string(1):
			var at := QollapseContent._vector(Array(each.strings.slice(1)), 0)
			var text := outcome.message
			outcome.message = (
				text.left(each.get_start()) + str(_cell_of(at)) + text.substr(each.get_end())
			)
	if outcome.ok:
		for index in outcome.content.violations:
			outcome.cells.append(_cell_of(_survey.box.at_index(index) - _survey.box.first))
		outcome.message = _summary(outcome.content)
	elif outcome.kind == "impossible" and outcome.cells and _is_bound_only_by_samples():
		outcome.message += " Draw more ways for these tiles to meet in the sample."
	return outcome


func _is_bound_only_by_samples() -> bool:
	return _node._learner.reads_samples() and _node.controls.is_empty() and not _survey.existing


func _cell_of(inner: Vector3i) -> Variant:
	var frame := _palette.map._frame
	return frame.native(frame.to_cell(_survey.box.first + inner))


func _summary(content: QollapseContent) -> String:
	var text := (
		"Filled %d cells with %s, seed %d." % [change.cells.size(), content.method, random_seed]
	)
	if content.backend:
		text += (
			" Circuits measured on %s: %d." % [content.backend, content.stats.get("circuits", 0)]
		)
	if content.stats.has("repairedCells"):
		text += " Cells repaired classically: %d." % content.stats["repairedCells"]
	if not content.valid:
		text += " Cells that break a rule: %d." % content.violations.size()
	if _node.rules and is_instance_valid(_node.sample):
		text += " The saved Rules were used: clear them to learn from Sample again."
	return text
