@tool
extends RefCounted
# How the tiles of a floor plan are named.
#
# "+" joins the GridMaps, with "-" for a blank one, and "&" the items in each. An item that is not
# in the column's own cell adds "^x,y,z". In a model, marks follow: "~map/x/z" for the way to each
# mesh that reaches into the column, "~void/x/z/period" for where void lies between two modules, and
# "~solid" where nobody can stand.

const MARK := "~"
const SOLID := "~solid"
const VOID := "~void/"
const RESERVED := "@+&^~"


# For each GridMap, its items as [name, offset].
static func split(tile: String, maps: int) -> Array:
	var parts := tile.get_slice(MARK, 0).split("+")
	var stack := []
	for layer in maps:
		stack.append([])
		for item in parts[layer].split("&", false) if layer < parts.size() else PackedStringArray():
			var off := (item.get_slice("^", 1) + ",0,0,0" if "^" in item else "0,0,0").split_floats(
				","
			)
			if item != "-":
				stack[-1].append(
					[item.get_slice("^", 0), Vector3i(Vector3(off[0], off[1], off[2]))]
				)
	return stack


static func join(stack: Array) -> String:
	var parts := []
	for entries: Array in stack:
		var names := []
		for entry: Array in entries:
			var off: Vector3i = entry[1]
			names.append(entry[0] + ("^%d,%d,%d" % [off.x, off.y, off.z] if off else ""))
		names.sort()
		parts.append("&".join(names) if names else "-")
	return "" if parts.count("-") == parts.size() else "+".join(parts)


static func marked(tile: String, marks: String) -> String:
	return ("-" if marks and not tile else tile) + marks


static func cover(layer: int, way: Vector2i, item: String) -> String:
	return "%s%d/%d/%d" % [MARK, layer, way.x, way.y] + ("/" + item if item else "")


static func covers(marks: Array, is_solid: bool) -> String:
	marks.sort()
	return "".join(marks) + (SOLID if is_solid else "")


# Void that knows its place keeps all rooms on one grid, so that a corridor can join any two.
static func void_at(step: Vector2i, period: int) -> String:
	var numbers := [VOID, posmod(step.x, period), posmod(step.y, period), period, SOLID]
	return "%s%d/%d/%d%s" % numbers if numbers[1] or numbers[2] else ""


# A name's marks after some quarter turns. `turn_item` takes a GridMap's index and an item's name.
static func turned_marks(tile: String, turns: int, turn_item: Callable) -> String:
	var marks := []
	for mark in tile.trim_suffix(SOLID).split(MARK).slice(1):
		var parts := mark.split("/", true, 3)
		var way := Vector2i(
			Vector2(parts[1].to_int(), parts[2].to_int()).rotated(-turns * PI / 2).round()
		)
		if VOID in tile:
			return void_at(way, parts[3].to_int())
		var item: String = turn_item.call(parts[0].to_int(), parts[3]) if parts.size() > 3 else ""
		marks.append(cover(parts[0].to_int(), way, item))
	return covers(marks, tile.ends_with(SOLID))
