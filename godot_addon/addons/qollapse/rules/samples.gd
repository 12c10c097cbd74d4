@tool
extends RefCounted
# Drawn maps as the schema's Samples.

const Box := preload("../maps/box.gd")
const Budget := preload("../budget.gd")
const Census := preload("../entities/census.gd")
const Palette := preload("../maps/palette.gd")
const Reader := preload("../entities/reader.gd")
const Turning := preload("turning.gd")

# As wide as the usual floor, so that void of every kind lies at the edge.
const MARGIN := Vector3i(2, 2, 0)

var message := {"tiles": [], "grids": []}
# The bounds of each sample that is not negative, on its lattice.
var boxes: Array[Box] = []
var _blank_is_tile: bool
# A world must be read as it was by the release that made it. The first knew no large tiles, and the
# second no collision.
var _version: int
var _indices := {}


func _init(blank_is_tile: bool, version: int) -> void:
	_version = version
	_blank_is_tile = blank_is_tile


# Gives a failure, or null. Only the cells in `part` count if it has an area, and none that holds
# the tile that `ignored` has for it.
func add(
	map: QollapseMap, negative: bool, budget: Budget, part := Rect2i(), ignored := {}
) -> QollapseOutcome:
	var frame := map._frame
	var used := map.get_used_cells()
	var reads_covers := _version > 1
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
	if message.get_or_add("lattice", frame.lattice_of_rules()) != frame.lattice_of_rules():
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
	if frame.is_one_level and not negative:
		_add_margin(frame, box, area)
	if not negative:
		boxes.append(box)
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
		var is_tile := _blank_is_tile or frame.is_one_level or columns.has(frame.flatten(cell))
		cells[index] = (
			_index_of(tile, map) if tile or (is_tile and not negative and area.has(cell)) else -1
		)
	if map._all_layers() > 1:
		message["blankLayer"] = "-"
	var grid := {"size": frame.numbers(box.size()), "cells": cells, "negative": negative}
	message["grids"].append(grid.merged({"layout": frame.layout_from(box.first)}))
	return null


# Lets a symmetry turn the tiles too. Gives a failure, or null.
func add_turning(map: QollapseMap) -> QollapseOutcome:
	if _indices.keys().any(map._is_covered) and not map._turns_covers():
		return QollapseOutcome._failure(
			"Tiles that cover several cells can't be turned. Set Rules > Symmetry to Auto."
		)
	message["turning"] = Turning.new(map).of(_indices.keys())
	for tile: Dictionary in message["turning"]:
		tile.merge(_tile(tile["name"], map))
	return null


# This takes no rest, since a game may free or move its nodes between two frames.
func add_entities(census: Census) -> void:
	var reader := Reader.new(census)
	for each in census.entities:
		message.get_or_add("entities", []).append(reader.entity(each, boxes[each.sample]))


func _index_of(tile: String, map: QollapseMap) -> int:
	if not _indices.has(tile):
		_indices[tile] = _indices.size()
		message["tiles"].append(_tile(tile, map))
	return _indices[tile]


func _tile(tile: String, map: QollapseMap) -> Dictionary:
	var entry := {"name": tile} if tile else Palette.BLANK_TILE.duplicate()
	if _version > 2 and map._words(tile):
		entry["words"] = map._words(tile)
	return entry


# The void around a floor plan belongs to it, so that its rooms are closed on every side.
static func _add_margin(frame: QollapseMap._Frame, box: Box, area: Box) -> void:
	box.first -= MARGIN
	box.last += MARGIN
	area.include(frame.to_cell(box.first))
	area.include(frame.to_cell(box.last))
