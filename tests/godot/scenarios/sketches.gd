extends "../harness/scenario.gd"

const WATER := 0
const ANYTHING := ["0010211220", "0010211220", "1121022001", "0202100112", "2100212201"]


func test_a_stroke_changes_only_the_tiles_near_it() -> void:
	var fill := filler(meadow(), Rect2i(-5, 3, 64, 48))
	succeeds(await fill.fill())
	var before := Maps.cells(fill.target)
	var lake := Rect2i(20, 20, 7, 7)
	succeeds(await fill.paint(_cells_of(lake), "water"))
	var after := Maps.cells(fill.target)
	var changed := after.keys().filter(func(at: Vector2i) -> bool: return after[at] != before[at])
	expect(changed and changed.all(lake.grow(12).has_point), changed)
	same(fill.target.get_cell_tile_data(lake.get_center()).terrain, WATER)
	looks_like(fill.target, fill.sample)
	succeeds(await fill.reroll())
	same(fill.target.get_cell_tile_data(lake.get_center()).terrain, WATER)


func test_a_stroke_joins_the_fills_record_and_leaves_a_sketch_that_was_given() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 64, 48))
	succeeds(await fill.fill())
	var given := {Vector3i(30, 30, 0): "grass"}
	fill.sketch = given
	var before: Dictionary = fill._own().tiles.duplicate()
	for corner: Vector2i in [Vector2i(5, 5), Vector2i(50, 35)]:
		succeeds(await fill.paint(_cells_of(Rect2i(corner, Vector2i(5, 5))), "water"))
	var map := fill._target_map()
	var now := fill._own().tiles
	same([given.size(), fill.sketch.size()], [1, 51])
	expect(now != before and now.size() == 64 * 48)
	expect(now.keys().all(func(cell: Vector3i) -> bool: return now[cell] == map.get_tile(cell)))


func test_a_stroke_learns_what_was_drawn_in_the_sample_since_the_last() -> void:
	var fill := filler(drawn(["0000", "0110", "0110", "0000"]), Rect2i(0, 0, 12, 12))
	succeeds(await fill.paint([Vector2i(2, 2)], "0:1:0"))
	fill.sample.set_cell(Vector2i(1, 1), 0, Vector2i(2, 0))
	succeeds(await fill.paint([Vector2i(7, 7)], "0:2:0"))


func test_a_stroke_reaches_further_where_the_rules_need_the_room() -> void:
	var hill := "000012345678999987654321000"
	var fill := filler(drawn([hill, hill, hill]), Rect2i(0, 0, 70, 1))
	fill.edges = QollapseGenerator.Edges.FREE
	for x in 70:
		fill.sketch[Vector3i(x, 0, 0)] = "0:0:0"
	succeeds(await fill.fill())
	fill.sketch = {}
	var outcome := await fill.paint(_cells_of(Rect2i(33, 0, 3, 1)), "0:9:0")
	succeeds(outcome)
	var row: String = Maps.rows(fill.target, fill.region)[0]
	expect("0123456789" in row and "9876543210" in row, row)
	expect(outcome.content.size.x > 30, [outcome.content.size, row])


func test_a_terrain_is_painted_into_the_air_and_erased_again() -> void:
	var fill := filler(null, Rect2i(0, 0, 40, 40), layer(project_map("skeleton").tile_set))
	var rock := Rect2i(10, 10, 8, 5)
	succeeds(await fill.paint(_cells_of(rock), "Terrain 0"))
	same([fill.target.get_used_rect(), fill.target.get_used_cells().size()], [rock, 40])
	succeeds(await fill.paint(_cells_of(Rect2i(14, 10, 4, 5)), ""))
	same([fill.target.get_used_rect(), fill.sketch.size()], [Rect2i(10, 10, 4, 5), 20])
	for cell: Vector2i in fill.target.get_used_cells():
		var data: TileData = fill.target.get_cell_tile_data(cell)
		same(data.get_terrain_peering_bit(TileSet.CELL_NEIGHBOR_RIGHT_SIDE) >= 0, cell.x < 13)


func test_a_sketch_of_corners_draws_a_path_one_corner_wide() -> void:
	var fill := filler(null, Rect2i(0, 0, 12, 8), layer(load("res://demos/art/meadow.tres")))
	fill.sketch_corners = true
	for cell: Vector2i in _cells_of(fill.region):
		fill.sketch[Vector3i(cell.x, cell.y, 0)] = "Sand" if cell.y == 4 else "Grass"
	succeeds(await fill.fill())
	var corner_at := func(y: int) -> int:
		var data: TileData = fill.target.get_cell_tile_data(Vector2i(5, y))
		return data.get_terrain_peering_bit(TileSet.CELL_NEIGHBOR_TOP_LEFT_CORNER)
	var column := range(8).map(corner_at)
	same([column.count(column[4]), column.count(column[0])], [1, 7])


func test_a_grid_map_is_sketched_by_the_names_of_its_items() -> void:
	var sample: GridMap = project_map("racing")
	var fill := filler(sample, Rect2i(0, 0, 20, 20), added(GridMap.new()))
	var cells := _cells_of(Rect2i(6, 6, 8, 8)).map(
		func(at: Vector2i) -> Vector3i: return Vector3i(at.x, 0, at.y)
	)
	succeeds(await fill.paint(cells, "decoration-forest"))
	# Inside the sample's forest are only clearings, and a painted one has no more of those.
	var forest := sample.get_used_cells_by_item(1).size() as float
	var clearings := sample.get_used_cells_by_item(0).size() as float
	var items := cells.map(fill.target.get_cell_item)
	same(items.filter(func(item: int) -> bool: return item not in [0, 1]), [])
	expect(items.count(0) <= items.count(1) * clearings / forest, items)
	same(fill.target.get_used_cells().size(), 400)


func test_a_stroke_of_an_unknown_tile_leaves_the_sketch_and_the_map() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 8, 8))
	var outcome := await fill.paint([Vector2i(2, 3)], "watter")
	fails(outcome, "bad-input", 'in the sketch at (2, 3). Did you mean "Water"?')
	same([fill.sketch, fill.target.get_used_cells()], [{}, []])


func test_a_share_is_met_whatever_the_sample_shows() -> void:
	var fill := filler(drawn(ANYTHING), Rect2i(0, 0, 30, 30))
	fill.controls = [control(QollapseShare, ["0:1:0"], {"fraction": 0.6})]
	succeeds(await fill.fill())
	expect(absi(Maps.count(fill.target, 1) - 540) < 50, Maps.count(fill.target, 1))


func test_candidates_leave_the_map_until_one_is_taken() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 16, 12))
	var candidates := await fill.propose(3)
	same([candidates.size(), fill.target.get_used_cells()], [3, []])
	succeeds(await fill.take(candidates[1]))
	same(fill.random_seed, candidates[1].content.random_seed)
	same(fill.target.get_used_cells().size(), 192)
	succeeds(await fill.reroll())
	fails(await fill.take(candidates[0]), "bad-input", "out of date")


func _cells_of(rect: Rect2i) -> Array:
	var cells := []
	for y in range(rect.position.y, rect.end.y):
		for x in range(rect.position.x, rect.end.x):
			cells.append(Vector2i(x, y))
	return cells
