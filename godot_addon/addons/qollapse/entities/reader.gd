@tool
extends RefCounted
# A census's entities as the schema's Entity. Each one's reference holds all that makes a copy of
# it, so saved rules and saved games need no sample:
#
# "recipe" and "source"; "anchor" and "layer", the source of the map or the node above it and its
# index among the map's nodes; "holders", the source and the recipe of each node between; "pose",
# measured from the middle of its cell; and "middle", the way from its `at` to there.

const Box := preload("../maps/box.gd")
const Census := preload("census.gd")
const Recipe := preload("recipe.gd")
const Space := preload("../maps/space.gd")
const Stored := preload("stored.gd")

var _census: Census
var _recipes := Recipe.new()
var _stored := Stored.new()
var _index_of := {}
var _counts := {}


func _init(census: Census) -> void:
	_census = census
	for each in census.entities:
		_index_of[each.node] = _index_of.size()
		_counts[each.kind] = _counts.get(each.kind, 0) + 1


# `box` has the bounds of its sample.
func entity(each: Census.Entity, box: Box) -> Dictionary:
	var map: QollapseMap = _census.maps[each.sample]
	var message := outline(each, map, box)
	var recipe := _recipes.of(each.node)
	message["links"] = _links(each.node)
	var at := box.at_index(message["cell"])
	var centre := map._centre(map._frame.to_cell(at))
	var pose := Space.pose(map._space()).affine_inverse() * Space.pose(each.node)
	var facts := {
		"recipe": recipe,
		"source": _census.source_of(each.node),
		"pose": pose.translated(-centre),
		"middle": Vector3(at - box.first) + Vector3.ONE / 2 - vector(message["at"]),
	}
	facts.merge(lineage(each.node, _census, _recipes))
	return message.merged({"sample": each.sample, "reference": _stored.text_of(facts)})


# The part of a reference that tells a node's parent.
static func lineage(node: Node, census: Census, recipes: Recipe) -> Dictionary:
	var holders := []
	var anchor := node.get_parent()
	while not census.is_anchor(anchor) and anchor != census.top:
		holders.push_front([census.source_of(anchor), recipes.of_shell(anchor)])
		anchor = anchor.get_parent()
	var layers := census.maps.map(func(map: QollapseMap) -> int: return map._parts().find(anchor))
	return {"anchor": census.source_of(anchor), "layer": layers.max(), "holders": holders}


# What the sidecar must know of an entity, with its room cut to the box.
static func outline(each: Census.Entity, map: QollapseMap, box: Box) -> Dictionary:
	var frame := map._frame
	var at := frame.to_lattice(each.cell)
	var middle := Vector3(at.clamp(box.first, box.last) - box.first) + Vector3.ONE / 2
	var ends := [each.room.position, each.room.end].map(
		func(corner: Vector3) -> Vector3:
			var off := frame.swapped((corner - map._centre(each.cell)) / map._pitch())
			return (middle + off).clamp(Vector3.ZERO, Vector3(box.size())).snappedf(1.0 / 256)
	)
	return {
		"kind": each.kind,
		"name": String(each.node.name),
		"cell": box.index_of(at.clamp(box.first, box.last)),
		"at": frame.numbers(ends[0]),
		"size": frame.numbers(ends[1] - ends[0]),
		"words": each.body.words,
	}


static func vector(numbers: Array) -> Vector3:
	return Vector3(numbers[0], numbers[1], numbers[2] if numbers.size() > 2 else 0.0)


# A path to the only one of its kind, such as the player, needs no link: that would tie them
# together.
func _links(node: Node) -> Dictionary:
	var links := {}
	for other in _recipes.mentioned:
		while other and not _index_of.has(other):
			other = other.get_parent()
		if other and other != node and _counts[_census.entities[_index_of[other]].kind] > 1:
			links[_census.source_of(other)] = _index_of[other]
	return links
