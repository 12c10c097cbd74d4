extends "../harness/scenario.gd"
# The maps of real projects, filled with no settings.

# The open sides of the city's unturned roads.
const ROADS := {
	"road-straight": [Vector3i.FORWARD, Vector3i.BACK],
	"road-straight-lightposts": [Vector3i.FORWARD, Vector3i.BACK],
	"road-corner": [Vector3i.LEFT, Vector3i.BACK],
	"road-split": [Vector3i.LEFT, Vector3i.RIGHT, Vector3i.BACK],
	"road-intersection": [Vector3i.LEFT, Vector3i.RIGHT, Vector3i.FORWARD, Vector3i.BACK],
}


func test_fills_have_their_samples_shares_of_tiles() -> void:
	var sizes := {
		"town": Vector2i(48, 36),
		"skeleton": Vector2i(56, 32),
		"hexagonal": Vector2i(24, 16),
		"isometric": Vector2i(28, 28),
		"platformer": Vector2i(48, 24),
		"blocks": Vector2i(12, 12),
		"city": Vector2i(20, 20),
		"racing": Vector2i(16, 16),
	}
	for title: String in sizes:
		var fill := await _filled(project_map(title), sizes[title])
		var distance := _distance(_shares(fill.sample), _shares(fill.target))
		expect(distance <= 0.2, [title, distance])


func test_the_isometric_dungeon_is_closed() -> void:
	var fill := await _filled(project_map("isometric"), Vector2i(24, 24))
	var floors: TileMapLayer = fill.target.get_child(0)
	var walls: TileMapLayer = fill.target.get_child(1)
	var open := floors.get_used_cells().filter(
		func(at: Vector2i) -> bool: return walls.get_cell_source_id(at) < 0
	)
	expect(open.size() > 50, open.size())
	var used := Maps.cells(fill.target)
	for cell: Vector2i in open:
		expect(
			floors.get_surrounding_cells(cell).all(func(at: Vector2i) -> bool: return at in used),
			cell
		)


func test_the_citys_roads_join_as_well_as_its_authors() -> void:
	var fill := await _filled(project_map("city"), Vector2i(20, 20))
	var own := _loose_ends(fill.sample)
	expect(_loose_ends(fill.target) <= own + 0.05, [own, _loose_ends(fill.target)])


func test_a_mesh_library_alone_gives_roads_that_join() -> void:
	var city: GridMap = project_map("city")
	city.clear()
	succeeds(await filler(null, Rect2i(0, 0, 14, 14), city).fill())
	same([city.get_used_cells().size(), _loose_ends(city)], [196, 0.0])


func test_a_grid_map_of_one_level_is_not_blamed_for_having_nothing_above() -> void:
	var outcome := await filler(project_map("racing"), Rect2i(), added(GridMap.new())).check()
	var kinds := outcome.notes.map(func(note: QollapseNote) -> String: return note.kind)
	expect(outcome.ok and "impossible" not in kinds and "dead-side" not in kinds, kinds)


func _filled(sample: Node, size: Vector2i) -> QollapseFill:
	var target := added(sample.duplicate(0))
	for map: Node in [target] + target.get_children():
		if map.has_method("clear"):
			map.clear()
	var fill := filler(sample, Rect2i(Vector2i.ZERO, size), target)
	fill.frame_budget = 100
	succeeds(await fill.fill())
	return fill


func _shares(map: Node) -> Dictionary:
	var tiles := Maps.cells(map).values()
	var shares := {}
	for tile: Array in tiles:
		shares[tile] = shares.get(tile, 0.0) + 1.0 / tiles.size()
	return shares


func _distance(some: Dictionary, others: Dictionary) -> float:
	var sum := 0.0
	for tile: Array in some.merged(others):
		sum += absf(some.get(tile, 0.0) - others.get(tile, 0.0))
	return sum / 2


# The share of the roads' open sides that meet an item with no road there.
func _loose_ends(map: GridMap) -> float:
	var ends := []
	for cell in map.get_used_cells():
		for side: Vector3i in _open_sides(map, cell):
			if map.get_cell_item(cell + side) >= 0:
				ends.append(-side not in _open_sides(map, cell + side))
	expect(ends.size() > 20, "there are roads")
	return float(ends.count(true)) / ends.size()


func _open_sides(map: GridMap, cell: Vector3i) -> Array:
	var sides: Array = ROADS.get(map.mesh_library.get_item_name(map.get_cell_item(cell)), [])
	var basis := map.get_cell_item_basis(cell)
	return sides.map(
		func(side: Vector3i) -> Vector3i: return Vector3i((basis * Vector3(side)).round())
	)
