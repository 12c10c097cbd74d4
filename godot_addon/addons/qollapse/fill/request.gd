@tool
extends RefCounted
# A surveyed region as the schema's Region and Controls.

const Setting := preload("../controls/setting.gd")
const Survey := preload("survey.gd")

var region := {}
var setting: Setting
var _survey: Survey
var _frame: QollapseMap._Frame


func _init(survey: Survey, wrapped: Vector3i) -> void:
	_survey = survey
	_frame = survey.palette.map._frame
	setting = Setting.new(survey.palette)
	setting.box = survey.box
	setting.area = survey.area
	setting.rim = survey.rim
	region["size"] = _frame.numbers(survey.box.size())
	region["layout"] = _frame.layout_from(survey.box.first)
	region["wrap"] = ["x", "y", "z"].filter(func(axis: String) -> bool: return wrapped[axis] != 0)


# Adds the mask, the existing tiles and the pins of cells that are drawn in part. Tells whether the
# work should go on.
func describe_cells() -> bool:
	var box := _survey.box
	var free := _survey.free
	var has_pins := free.values().count(null) < free.size()
	if free.size() == box.count() and _survey.existing.is_empty() and not has_pins:
		return true
	for cell: Vector3i in free if has_pins else {}:
		if free[cell] and not _survey.existing.has(cell):
			var at := _frame.numbers(_frame.to_lattice(cell) - box.first)
			setting.message.get_or_add("pins", []).append({"at": at, "tiles": free[cell]})
		if _survey.budget.is_spent() and not await _survey.rest():
			return false
	var existing := await _numbers(_survey.existing)
	var mask := await _survey.laid_out(Callable.create(free.merged(_survey.existing), "has"))
	if existing.is_empty() or mask.is_empty():
		return false
	if mask.has(false):
		region["mask"] = mask
	if _survey.existing:
		var names := Array(_survey.palette.names) + _survey.strangers.keys()
		setting.message["existing"] = {"tiles": names, "cells": existing}
	if _survey.existing and _survey.under:
		var is_open := func(layer: int) -> bool: return _survey.open_layers >> layer & 1
		var layers := range(_survey.palette.map._get_art().size()).filter(is_open)
		setting.message["existing"].merge(
			{"layers": layers, "open": _survey.under.keys().map(_index_of)}
		)
	return true


func add_entities(entities: Array) -> void:
	if entities:
		setting.message.get_or_add("existing", {"cells": _no_cells()})["entities"] = entities


# What the region holds now, as the schema's Existing. Empty if that is nothing.
func present() -> Dictionary:
	var cells := _no_cells()
	var is_used := false
	for cell: Vector3i in _survey.free:
		if _survey.area[cell] or _survey.is_own(cell, ""):
			cells[_index_of(cell)] = _survey.palette.index_at(cell, _survey.area[cell])
			is_used = true
	return {"tiles": _survey.palette.names, "cells": cells} if is_used else {}


# Lets the tiles around the region go unjoined, but for those that a control has counted.
func loosen_rim() -> void:
	var loose := []
	for cell: Vector3i in _survey.rim:
		if not setting.counted.has(_survey.rim[cell]) and cell not in setting.held:
			loose.append(_index_of(cell))
	if loose:
		setting.message["existing"]["loose"] = loose


# `name_of` gives the sidecar's name for a word. `earlier` has the word or null that each cell of a
# stroke had, and then what is placed stays but near those. Tells whether the work should go on.
func add_sketch(
	sketch: Dictionary, earlier: Dictionary, name_of: Callable, at_corners: bool
) -> bool:
	var names := {}
	var painted := {}
	var area := _survey.area
	for cell: Vector3i in sketch if sketch.size() < area.size() else area:
		if sketch.has(cell) and area.has(cell):
			painted[cell] = names.get_or_add(sketch[cell], names.size())
	for cell: Vector3i in _survey.air:
		painted[cell] = names.get_or_add("", names.size())
	var message := {"size": region["size"], "cells": await _numbers(painted)}
	if earlier:
		for cell: Vector3i in earlier:
			if area.has(cell):
				painted[cell] = (
					names.get_or_add(earlier[cell], names.size()) if earlier[cell] else -1
				)
		message["revises"] = {"content": await _placed(), "cells": await _numbers(painted)}
	if _survey.budget.cancelled or not _survey.palette.map._is_alive():
		return false
	if at_corners:
		_widen(message)
	if names:
		message["names"] = names.keys().map(name_of)
		setting.message["sketch"] = message
	return true


# There is one more corner each way, and those are left free.
func _widen(message: Dictionary) -> void:
	var size := _survey.box.size()
	message.merge({"at": "corners", "size": [size.x + 1, size.y + 1]}, true)
	for part: Dictionary in [message] + ([message["revises"]] if message.has("revises") else []):
		var corners := []
		for y in size.y + 1:
			var row := Array(part["cells"].slice(y * size.x, (y + 1) * size.x))
			corners += row + range(size.x + 1 - row.size()).map(func(_x: int) -> int: return -1)
		part["cells"] = corners


func _placed() -> Dictionary:
	var placed := {}
	var area := _survey.area
	for cell: Vector3i in area:
		if area[cell] or _survey.is_own(cell, "") or _survey.air.has(cell):
			placed[cell] = _survey.palette.index_at(cell, area[cell])
	return {"tiles": _survey.palette.names, "cells": await _numbers(placed)}


func _numbers(by_cell: Dictionary) -> PackedInt32Array:
	return PackedInt32Array(await _survey.laid_out(Callable.create(by_cell, "get").bind(-1)))


func _index_of(cell: Vector3i) -> int:
	return _survey.index_of(cell)


func _no_cells() -> PackedInt32Array:
	var cells := PackedInt32Array()
	cells.resize(_survey.box.count())
	cells.fill(-1)
	return cells
