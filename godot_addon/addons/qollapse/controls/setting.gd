@tool
extends RefCounted
# The schema's Controls in the making, and what a control must know to add itself.

const Box := preload("../maps/box.gd")
const Palette := preload("../maps/palette.gd")

var message := {}
var palette: Palette
# The request's box, and the region's cells as keys. An endless world has neither.
var box: Box
var area := {}
# The names of the drawn tiles that the request holds around the region.
var rim := PackedStringArray()


func _init(tiles: Palette) -> void:
	palette = tiles


func add(field: String, words: PackedStringArray, rest := {}) -> void:
	message.get_or_add(field, []).append(rest.merged({"tiles": palette.select(words)}))


func count_in_rim(words: PackedStringArray) -> int:
	var count := 0
	for name: String in palette.select(words):
		count += rim.count(name)
	return count


# The request's coordinates of those of these cells that lie in the region.
func positions_of(cells: Array) -> Array:
	var frame := palette.map._frame
	var positions := []
	for cell: Variant in cells:
		if area.has(frame.widen(cell)):
			positions.append(frame.numbers(frame.to_lattice(frame.widen(cell)) - box.first))
	return positions
