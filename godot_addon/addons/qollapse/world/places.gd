@tool
extends RefCounted
# What is drawn in a world's target, as the schema's Places.

const Box := preload("../maps/box.gd")
const Layers := preload("layers.gd")
const Palette := preload("../maps/palette.gd")

# Cells that are drawn far apart go into separate boxes, so that few blanks are sent.
const SIDE := 32
# A place's name for a tile that the model lacks. The world makes open ground there.
const FOREIGN := ""


static func of(drawn: Dictionary, palette: Palette) -> Array:
	var frame := palette.map._frame
	var groups := {}
	for cell: Vector3i in drawn:
		var square := Vector3i((Vector3(frame.to_lattice(cell)) / SIDE).floor())
		groups.get_or_add(square, []).append(cell)
	var squares := groups.keys()
	squares.sort()
	var places := []
	for square: Vector3i in squares:
		var box := Box.new()
		var cells: Array = groups[square]
		cells.sort()
		for cell: Vector3i in cells:
			box.include(frame.to_lattice(cell))
		var names := {}
		var entries := PackedInt32Array()
		entries.resize(box.count())
		entries.fill(-1)
		for cell: Vector3i in cells:
			var index := palette.index_at(cell, drawn[cell])
			var name := palette.names[index] if index >= 0 else FOREIGN
			entries[box.index_of(frame.to_lattice(cell))] = names.get_or_add(name, names.size())
		var place := {"at": frame.numbers(box.first), "size": frame.numbers(box.size())}
		places.append(place.merged({"content": {"tiles": names.keys(), "cells": entries}}))
	return places


# The drawn tiles as edits, in which the world's own ground shows below the lowest drawn layer.
static func grounded(drawn: Dictionary, layers: Layers) -> Dictionary:
	var edits := {}
	for cell: Vector3i in drawn:
		var parts := layers.parts(drawn[cell])
		if layers.count > 1 and parts[0] == Layers.BLANK:
			parts[0] = Layers.UNCHANGED
		edits[cell] = layers.joined(parts)
	return edits
