@tool
extends RefCounted
# What a sample's tiles become when it is turned or mirrored, as the schema's Samples.turning.

var _map: QollapseMap
# The tile that stands for each look of a tile's variants.
var _by_look := {}


func _init(map: QollapseMap) -> void:
	_map = map


func of(tiles: Array) -> Array:
	var known := tiles.filter(func(tile: String) -> bool: return _map._can_turn(tile))
	for tile: String in known:
		_by_look.get_or_add(_map._look(tile), tile)
	var entries := []
	for tile: String in known:
		var counterparts := {}
		for change: String in ["turned", "mirroredX"]:
			var other: Variant = _map._turned(tile, int(change == "turned"), change != "turned")
			if other == null:
				continue
			var look: Variant = _map._look(other)
			other = tile if look == _map._look(tile) else _by_look.get_or_add(look, other)
			counterparts[change] = other
			if other not in known:
				known.append(other)
		entries.append({"name": tile, "counterparts": counterparts})
	return entries
