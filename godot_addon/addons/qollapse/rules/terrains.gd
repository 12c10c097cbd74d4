@tool
extends RefCounted
# A TileSet's terrains as the schema's Model. The sidecar makes the rules from the peering bits.

const Frame := preload("../maps/frame.gd")
const Tiles := preload("../maps/tile_set_tiles.gd")

# Peering bits run clockwise from the right, a side and a corner for each eighth of the turn.
const BITS := 16


# It has no tiles if none is painted with this terrain set. A world of version 1 needs it `exact`.
static func model(
	tile_set: TileSet, terrain_set: int, use_probabilities: bool, exact: bool
) -> Dictionary:
	var frame := Frame.new()
	frame.fit_tile_set(tile_set)
	var known := names(tile_set, terrain_set)
	var terrains := []
	for index in known.size():
		var color := tile_set.get_terrain_color(terrain_set, index).to_html(false)
		terrains.append({"name": known[index], "color": "#" + color})
	var tiles := []
	for tile in Tiles.all(tile_set):
		var data := Tiles.data_of(tile_set, tile)
		var terrain := (
			_of_tile(data, frame, known) if data and data.terrain_set == terrain_set else {}
		)
		if terrain:
			var weight := Tiles.probability(tile_set, tile) if use_probabilities else 1.0
			tiles.append({"name": Tiles.name_of(tile), "terrain": terrain, "weight": weight})
	return {"lattice": frame.lattice, "terrains": terrains, "exactTerrains": exact, "tiles": tiles}


# Godot lets terrains go without a name or share one. Those get their number added.
static func names(tile_set: TileSet, terrain_set: int) -> PackedStringArray:
	var found := PackedStringArray()
	for index in tile_set.get_terrains_count(terrain_set):
		var name := tile_set.get_terrain_name(terrain_set, index)
		while name.is_empty() or name in found:
			name = "%s %d" % [name if name else "Terrain", index]
		found.append(name)
	return found


# The schema's TileTerrain, or nothing if no bit is set.
static func _of_tile(data: TileData, frame: Frame, known: PackedStringArray) -> Dictionary:
	var sides := frame.sides.values().filter(data.is_valid_terrain_peering_bit)
	var corners := range(1, BITS, 2).filter(data.is_valid_terrain_peering_bit)
	if corners and corners[0] == TileSet.CELL_NEIGHBOR_RIGHT_CORNER:
		corners.append(corners.pop_front())
	if (sides + corners).map(data.get_terrain_peering_bit).max() < 0 and data.terrain < 0:
		return {}
	var name_of := func(index: int) -> String:
		return known[index] if index >= 0 and index < known.size() else ""
	return {
		"center": name_of.call(data.terrain),
		"sides": sides.map(data.get_terrain_peering_bit).map(name_of),
		"corners": corners.map(data.get_terrain_peering_bit).map(name_of),
	}
