@tool
extends RefCounted
# How a world on its map differs from what the sidecar makes: what was drawn there before it, and
# what the game has changed since.

signal edited(layer: int, cell: Vector3i, part: String)

const Layers := preload("layers.gd")

# Null until the world has a map.
var layers: Layers
# Tiles by cell. Some of their layers may be Layers.UNCHANGED.
var drawn := {}
var changed := {}
# The ids of the entities that the game has freed.
var gone := {}
# What lies on the map outside the loaded chunks.
var unloaded := {}


# What a cell shows if the sidecar makes this tile there.
func shown(cell: Vector3i, generated: String) -> String:
	var tile := layers.edited(generated, drawn[cell]) if drawn.has(cell) else generated
	return layers.edited(tile, changed[cell]) if changed.has(cell) else tile


# Tells whether that is news.
func change(cell: Vector3i, layer: int, part: String) -> bool:
	var parts := layers.parts(changed.get(cell, layers.unchanged()))
	if parts[layer] == part:
		return false
	parts[layer] = part
	changed[cell] = layers.joined(parts)
	return true


# Notes what a loaded cell has now.
func notice(cell: Vector3i, generated: String) -> void:
	var present := layers.map.get_tile(cell)
	var before := shown(cell, generated)
	if present == before:
		return
	changed.erase(cell)
	if present != shown(cell, generated):
		changed[cell] = present
	_tell(cell, before, present)


# The same for a cell whose chunk is not loaded. The layers that the game left alone stay open.
func notice_unloaded(cell: Vector3i) -> void:
	var present := layers.map.get_tile(cell)
	var before: String = unloaded.get(cell, "")
	unloaded[cell] = present
	if present.is_empty():
		unloaded.erase(cell)
	for layer in _differences(before, present):
		change(cell, layer, layers.parts(present)[layer])
	_tell(cell, before, present)


func _tell(cell: Vector3i, before: String, present: String) -> void:
	for layer in _differences(before, present):
		edited.emit(layer, cell, layers.parts(present)[layer])


func _differences(one: String, other: String) -> Array[int]:
	var found: Array[int] = []
	for layer in layers.count if one != other else 0:
		if layers.parts(one)[layer] != layers.parts(other)[layer]:
			found.append(layer)
	return found
