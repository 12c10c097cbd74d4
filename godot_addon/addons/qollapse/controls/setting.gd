@tool
extends RefCounted
# The schema's Controls in the making, and what a control must know to add itself.

const Box := preload("../maps/box.gd")
const Palette := preload("../maps/palette.gd")

var message := {}
var palette: Palette
var node: QollapseGenerator
# Whether the request has only the surroundings of a stroke, which can't be played by themselves.
var is_partial := false
# The request's box, and the region's cells as keys. An endless world has neither.
var box: Box
var area := {}
# The name of each drawn tile that the request holds around the region, by cell.
var rim := {}
# The names that a control counted there, as keys.
var counted := {}
var held: Array[Vector3i] = []
var is_side_view := false
# Why the controls can't be sent.
var failure: QollapseOutcome


func _init(tiles: Palette) -> void:
	palette = tiles


func add(field: String, words: PackedStringArray, rest := {}) -> void:
	message.get_or_add(field, []).append(rest.merged({"tiles": palette.select(words)}))


func count_in_rim(words: PackedStringArray) -> int:
	var count := 0
	var names := rim.values()
	for name: String in palette.select(words):
		count += names.count(name)
		counted[name] = true
	return count


# A stop in the rim, and what it stands on, must stay in the request.
func hold(stop: Variant) -> void:
	var cell := palette.map._frame.widen(stop)
	held.append_array([cell, cell + Vector3i(0, 1, 0)])


func refuse(why: String, cells := []) -> void:
	failure = QollapseOutcome._failure(why)
	failure.cells = cells


# A floor plan has void all around, so that no room is cut open.
func close_plan() -> void:
	var is_void := func(name: String) -> bool: return palette.map._is_void(name)
	message.get_or_add("borders", []).append({"tiles": Array(palette.names).filter(is_void)})


# The request's coordinates of those of these cells that lie in the region, or in its rim too.
func positions_of(cells: Array, with_rim := false) -> Array:
	var frame := palette.map._frame
	var positions := []
	for cell: Variant in cells:
		if area.has(frame.widen(cell)) or (with_rim and rim.has(frame.widen(cell))):
			positions.append(frame.numbers(frame.to_lattice(frame.widen(cell)) - box.first))
	return positions
