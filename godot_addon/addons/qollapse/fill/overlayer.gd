@tool
extends RefCounted
# Fills some layers of a region over what is drawn in the others, such as trees over ground.

const Survey := preload("survey.gd")

var _survey: Survey
var _map: QollapseMap
var _placed: Dictionary


# Of a cell that the node only added to, `placed` holds what it added.
func _init(survey: Survey, placed: Dictionary) -> void:
	_survey = survey
	_map = survey.palette.map
	_placed = placed


# The layers that a fill is evidently meant for: where the region is drawn all over, those with
# nothing drawn in them. Otherwise 0.
func open_layers() -> int:
	var used := 0
	for cell: Vector3i in _survey.area:
		if _survey.kept.has(cell):
			continue
		var drawn := _by_hand(cell, _map._all_layers())
		used |= _map._layers_of(drawn)
		if drawn.is_empty() or used == _map._all_layers():
			return 0
	return _map._all_layers() & ~used


# Whether the node has filled layers over others here before.
func has_added() -> bool:
	for cell: Vector3i in _survey.area:
		if _placed.get(cell) and _by_hand(cell, -1) not in ["", _survey.area[cell]]:
			return true
	return false


# As Survey.sort, for these layers.
func sort(layers: int, selection: Rect2i) -> QollapseOutcome:
	var palette := _survey.palette
	var stand_in := _bare_tile(layers)
	var choices := {}
	_survey.is_whole = not selection.has_area()
	for cell: Vector3i in _survey.area:
		var chosen := not selection.has_area() or selection.has_point(_map._frame.flatten(cell))
		chosen = chosen and not _survey.kept.has(cell)
		var drawn: String = _by_hand(cell, layers) if chosen else _survey.area[cell]
		var known := palette.index_at(cell, drawn, ~layers if chosen else -1)
		if chosen and not choices.has(drawn):
			choices[drawn] = palette.completions(drawn, layers)
		if chosen and known < 0 and layers & 1 and choices[drawn]:
			_survey.free[cell] = choices[drawn]
		elif known >= 0:
			_survey.existing[cell] = known
			if chosen and choices[drawn] != [palette.names[known]]:
				_survey.additions.get_or_add(known, {"becomes": choices[drawn], "cells": []})
				_survey.additions[known]["cells"].append(cell)
				_survey.free[cell] = choices[drawn]
		elif drawn and stand_in >= 0:
			_survey.existing[cell] = stand_in
		if _survey.free.has(cell):
			_survey.under[cell] = drawn
		if _survey.budget.is_spent() and not await _survey.rest():
			return QollapseOutcome._cancelled()
	if _survey.free.is_empty():
		return QollapseOutcome._failure(
			"The sample has nothing over the tiles in this region. Draw an example on that ground."
		)
	return null


# A cell's tile without what the node put into these layers.
func _by_hand(cell: Vector3i, layers: int) -> String:
	var tile: String = _survey.area[cell]
	var own: String = _placed.get(cell, "")
	if own and _map._completes(tile, own):
		return _map._only(tile, ~(_map._layers_of(own) & layers))
	return tile


# It takes the place of ground that the rules lack, so that no object is cut off there.
func _bare_tile(layers: int) -> int:
	var palette := _survey.palette
	for index in palette.tiles.size():
		var tile := palette.tiles[index]
		if tile and not _map._layers_of(tile) & layers and palette.index_of(tile) == index:
			return index
	return -1
