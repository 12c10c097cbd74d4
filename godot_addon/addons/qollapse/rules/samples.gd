@tool
extends RefCounted
# Drawn maps as the schema's Samples.

const Box := preload("../maps/box.gd")
const Budget := preload("../budget.gd")
const Palette := preload("../maps/palette.gd")
const Turning := preload("turning.gd")

var message := {"tiles": [], "grids": []}
# Whether to tell of the cells that large tiles cover, which release 1 did not.
var reads_covers := false
var _blank_is_tile: bool
var _indices := {}


func _init(blank_is_tile: bool) -> void:
	_blank_is_tile = blank_is_tile


# Gives a failure, or null. Only the cells in `part` count if it has an area, and none that holds
# the tile that `ignored` has for it.
func add(
	map: QollapseMap, negative: bool, budget: Budget, part := Rect2i(), ignored := {}
) -> QollapseOutcome:
	var frame := map._frame
	var used := map.get_used_cells()
	var counts := func(cell: Vector3i) -> bool:
		var is_inside := not part.has_area() or part.has_point(frame.flatten(cell))
		return is_inside and not (ignored.has(cell) and ignored[cell] == map.get_tile(cell))
	var is_whole := not part.has_area() and ignored.is_empty()
	if reads_covers:
		used = used + map._covered_cells()
	if not is_whole:
		used = used.filter(counts)
	if used.is_empty():
		var where := " in Sample Region" if part.has_area() else ""
		var why := "The sample %s is blank%s. Draw some tiles in it." % [map._node.name, where]
		return null if negative else QollapseOutcome._failure(why)
	if message.get_or_add("lattice", frame.lattice) != frame.lattice:
		return QollapseOutcome._failure(
			"%s has other cells than the first sample." % map._node.name
		)
	var box := Box.new()
	var area := Box.new()
	var columns := {}
	for cell in used:
		box.include(frame.to_lattice(cell))
		area.include(cell)
		columns[frame.flatten(cell)] = true
		if budget.is_spent() and not await budget.rest():
			return QollapseOutcome._cancelled()
	# The air above a building belongs to it. Without that, nothing could lie above a roof.
	if box.size().z > 1 and not negative:
		box.last.z += 1
		area.last.y += 1
	var refusal := await budget.refusal_of(box.count(), "A sample spans")
	if refusal:
		return refusal
	var cells := PackedInt32Array()
	cells.resize(box.count())
	for index in cells.size():
		if (budget.is_spent() and not await budget.rest()) or not map._is_alive():
			return QollapseOutcome._cancelled()
		var cell := frame.to_cell(box.at_index(index))
		var tile := map.get_tile(cell)
		if reads_covers and map._covered(cell, tile):
			tile = map._covered(cell, tile)
		tile = tile if is_whole or counts.call(cell) else ""
		var is_tile := _blank_is_tile or columns.has(frame.flatten(cell))
		cells[index] = (
			_index_of(tile) if tile or (is_tile and not negative and area.has(cell)) else -1
		)
	if map._all_layers() > 1:
		message["blankLayer"] = "-"
	var grid := {"size": frame.numbers(box.size()), "cells": cells, "negative": negative}
	message["grids"].append(grid.merged({"layout": frame.layout_from(box.first)}))
	return null


# Lets a symmetry turn the tiles too. Gives a failure, or null.
func add_turning(map: QollapseMap) -> QollapseOutcome:
	if _indices.keys().any(map._is_covered):
		return QollapseOutcome._failure(
			"Tiles that cover several cells can't be turned. Set Rules > Symmetry to Auto."
		)
	message["turning"] = Turning.new(map).of(_indices.keys())
	return null


func _index_of(tile: String) -> int:
	if not _indices.has(tile):
		_indices[tile] = _indices.size()
		message["tiles"].append({"name": tile} if tile else Palette.BLANK_TILE)
	return _indices[tile]
