@tool
class_name QollapseContent
extends RefCounted
## A filled region or a chunk, as the sidecar sent it. x runs east, y south and z up.

## The value in [member cells] of a cell outside the region.
const OUTSIDE := -1
## The value in [member cells] of a cell that a conflict or noise left without a tile.
const UNFILLED := -2

const _Maps := preload("../maps/maps.gd")
const _Palette := preload("../maps/palette.gd")

## The model's tile names.
var tiles := PackedStringArray()
## The size in cells. A flat result is 1 high.
var size := Vector3i.ONE
## Indices into [member tiles]. Cell (x, y, z) is at [code]x + size.x * (y + size.y * z)[/code].
var cells := PackedInt32Array()
## Whether every rule and control holds.
var valid := false
## The indices of the cells that break a rule or a control.
var violations := PackedInt32Array()
## A stream with this seed gives this result again, at [member index].
var random_seed := 0
## This result's place in the stream that [member random_seed] gives, from 0.
var index := 0
## The method that made it, such as "wfc" or "guided".
var method := ""
## Where its circuits ran. Empty for a classical method.
var backend := ""
## Figures such as "milliseconds", "circuits" and "measuredCells". Those that are 0 are left out.
var stats := {}
## A chunk's position, counted in chunks.
var chunk := Vector3i.ZERO
## The version of the generator that made a chunk.
var world_version := 0
## What was chosen for you, and what looks wrong.
var notes: Array[QollapseNote] = []
## One way along the request's first route, as indices of cells.
var route := PackedInt32Array()
## The things that were placed beside the cells, each in the JSON form of the schema's Entity.
var entities := []
## How good it is, from 0 to 1, where that applies: "distance", "largestCopy" and "reachable".
var scores := {}
## The indices of the cells of the play area that the player can't get to.
var unreachable := PackedInt32Array()
## For each quantum job that it drew from: "backend", "job" and "time".
var provenance := []
var _response := {}


## The name of the tile in a cell, or an empty string where there is none.
func tile_at(x: int, y: int, z := 0) -> String:
	var at := Vector3i(x, y, z)
	if at != at.clamp(Vector3i.ZERO, size - Vector3i.ONE):
		return ""
	var tile := cells[x + size.x * (y + size.y * z)]
	return tiles[tile] if tile >= 0 else ""


## Sets these cells in a map at once, with the first of them at [param origin], a [Vector2i] or a
## [Vector3i]. Tiles are found by name, as those of [member QollapseGenerator.model] are.
func draw(target: Node, origin: Variant = Vector2i.ZERO) -> QollapseOutcome:
	var map := _Maps.of(target)
	if map == null:
		return QollapseOutcome._failure("The target must be %s." % _Maps.KINDS)
	var named := Array(tiles).map(func(name: String) -> Dictionary: return {"name": name})
	var palette := _Palette.new(map, named)
	if palette.missing:
		return palette.complaint()
	var first := map._frame.to_lattice(map._frame.widen(origin))
	var next := 0
	for z in size.z:
		for y in size.y:
			for x in size.x:
				if cells[next] >= 0:
					var cell := map._frame.to_cell(first + Vector3i(x, y, z))
					map.set_tile(cell, palette.tiles[cells[next]])
				next += 1
	return QollapseOutcome.new()


# The JSON form leaves out every field that has its default value.
static func _from_response(response: Dictionary) -> QollapseContent:
	var json: Dictionary = response["content"]
	var content := QollapseContent.new()
	content._response = response
	content.tiles = PackedStringArray(json.get("tiles", []))
	content.size = _vector(json.get("size", []), 1)
	content.cells = PackedInt32Array(json.get("cells", []))
	content.valid = json.get("valid", false)
	content.violations = PackedInt32Array(json.get("violations", []))
	content.random_seed = int(json.get("seed", 0))
	content.index = int(json.get("index", 0))
	content.method = json.get("method", "")
	content.backend = json.get("backend", "")
	for figure: String in json.get("stats", {}):
		content.stats[figure] = json["stats"][figure]
		if figure != "milliseconds":
			content.stats[figure] = int(content.stats[figure])
	content.notes = QollapseNote._all_of(json.get("notes", []))
	content.route = PackedInt32Array(json.get("route", []))
	content.entities = json.get("entities", [])
	content.scores = json.get("scores", {})
	content.unreachable = PackedInt32Array(json.get("unreachable", []))
	content.provenance = json.get("provenance", [])
	content.chunk = _vector(response.get("at", []), 0)
	content.world_version = int(response.get("worldVersion", 0))
	return content


static func _vector(numbers: Array, missing: int) -> Vector3i:
	var vector := Vector3i.ONE * missing
	for axis in mini(numbers.size(), 3):
		vector[axis] = int(numbers[axis])
	return vector
