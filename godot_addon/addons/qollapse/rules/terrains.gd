@tool
extends RefCounted
# A TileSet's terrains as the schema's Model. Each side of a tile becomes a socket that lists the
# terrains along it, and the sidecar turns sockets into rules.

const Frame := preload("../maps/frame.gd")
const Palette := preload("../maps/palette.gd")
const Tiles := preload("../maps/tile_set_tiles.gd")

# Peering bits run clockwise from the right, a side and a corner for each eighth of the turn.
const BITS := 16
const NO_TERRAIN := -1


# It has no tiles if none is painted with this terrain set.
static func model(tile_set: TileSet, terrain_set: int, use_probabilities: bool) -> Dictionary:
	var frame := Frame.new()
	frame.fit_tile_set(tile_set)
	var tiles := []
	var blank := {}
	for tile in Tiles.all(tile_set):
		var data := Tiles.data_of(tile_set, tile)
		if data == null or data.terrain_set != terrain_set:
			continue
		var sockets := {}
		var painted := data.terrain != NO_TERRAIN
		var open := {}
		for direction: String in frame.sides:
			var terrains := _along(data, frame.sides[direction], sockets.size())
			sockets[direction] = ",".join(terrains)
			painted = painted or terrains.max() != NO_TERRAIN
			if terrains.max() == NO_TERRAIN:
				open = _on_all_sides(frame, sockets[direction])
		if painted:
			var weight := Tiles.probability(tile_set, tile) if use_probabilities else 1.0
			tiles.append({"name": Tiles.name_of(tile), "sockets": sockets, "weight": weight})
			blank = open if open else blank
	if blank:
		tiles.append(Palette.BLANK_TILE.merged({"sockets": blank}))
	return {"version": 1, "lattice": frame.lattice, "tiles": tiles}


# Sides and corners take turns, clockwise. Two tiles read the side they share in the same order.
static func _along(data: TileData, side: int, nth: int) -> Array:
	var corners := range(1, BITS, 2).filter(data.is_valid_terrain_peering_bit)
	var bits := [side] if data.is_valid_terrain_peering_bit(side as TileSet.CellNeighbor) else []
	if corners:
		var first := nth if corners[0] == TileSet.CELL_NEIGHBOR_RIGHT_CORNER else nth - 1
		bits = [corners[first]] + bits + [corners[(first + 1) % corners.size()]]
	if side >= TileSet.CELL_NEIGHBOR_LEFT_SIDE:
		bits.reverse()
	return bits.map(data.get_terrain_peering_bit)


static func _on_all_sides(frame: Frame, socket: String) -> Dictionary:
	var sockets := {}
	for direction: String in frame.sides:
		sockets[direction] = socket
	return sockets
