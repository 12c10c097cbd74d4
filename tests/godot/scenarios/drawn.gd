extends "../harness/scenario.gd"
# Fills that must get along with what is drawn: parts of maps, edges, layers and large tiles.

const GROUND := ["000000111", "000000111", "000000111", "000000000", "000000000"]
const TREES := [".........", ".5..5....", ".6..6....", "......5..", "......6.."]


func test_a_part_of_a_map_is_the_sample() -> void:
	var fill := filler(drawn(["0101777", "1010777", "0101777"]), Rect2i(0, 0, 8, 8))
	fill.sample_region = Rect2i(0, 0, 4, 3)
	var outcome := await fill.fill()
	same(Array(outcome.rules.get_tiles()), ["0:0:0", "0:1:0"])
	fill.sample_region = Rect2i(20, 20, 4, 3)
	fails(await fill.fill(), "bad-input", "blank in Sample Region")


func test_a_level_is_extended_beyond_an_edge_that_accepts_nothing() -> void:
	var level := drawn(["0102", "1012", "0102", "1012"])
	var fill := filler(level, Rect2i(4, 0, 6, 4), level)
	fill.edges = QollapseFill.Edges.FREE
	var outcome := await fill.fill()
	succeeds(outcome)
	same(Maps.rows(level, Rect2i(0, 0, 4, 4)), ["0102", "1012", "0102", "1012"])
	same(level.get_used_cells().size(), 40)
	same([outcome.notes[-1].kind, outcome.notes[-1].cells], ["seam", [Vector2i(3, 0)]])
	# What it placed is no part of its sample.
	same((await fill.reroll()).rules.get_weight("0:2:0"), 4.0)


func test_the_skeleton_level_is_extended_on_every_side() -> void:
	for region: Rect2i in [Rect2i(22, -20, 30, 33), Rect2i(-36, -8, 20, 21), Rect2i(0, 13, 16, 16)]:
		var level: TileMapLayer = project_map("skeleton")
		var before := Maps.cells(level)
		succeeds(await filler(level, region, level).fill())
		same(Maps.cells(level).merged(before, true), Maps.cells(level))
		expect(level.get_used_cells().size() > before.size() + region.get_area() / 5.0, region)


func test_trees_are_filled_over_drawn_ground_that_the_sample_does_not_show() -> void:
	var sample := _two_layers(GROUND, TREES)
	var ground := [
		"000000000000000000001111", "000000000000000000001111", "111100000900000000000000"
	]
	ground += ["111100000000000000000000", "000000000000000000000000", "000000000000000000000000"]
	for way: String in ["parent", "layer", "ticked"]:
		var level := _two_layers(ground, [], sample.get_child(0).tile_set)
		var trees: TileMapLayer = level.get_child(1)
		var fill := filler(sample, Rect2i(0, 0, 24, 6), trees if way == "layer" else level)
		fill.layers = 2 if way == "ticked" else 0
		succeeds(await fill.fill())
		var first := Maps.cells(trees)
		succeeds(await fill.reroll())
		expect(first and Maps.cells(trees) != first, way)
		same(Maps.rows(level.get_child(0), fill.region), ground)
		for cell in trees.get_used_cells():
			same(ground[cell.y][cell.x], "0")
		for top in trees.get_used_cells_by_id(0, Vector2i(5, 0)):
			expect(top.y == 5 or trees.get_cell_atlas_coords(top + Vector2i.DOWN).x == 6, top)


func test_tiles_that_cover_several_cells_never_overlap() -> void:
	var sample := drawn([], _with_large_tiles())
	for index in 144:
		sample.set_cell(Vector2i(index % 12, floori(index / 12.0)), 0, Vector2i.ZERO)
	for cell: Vector2i in [Vector2i(2, 2), Vector2i(4, 2), Vector2i(9, 9), Vector2i(2, 8)]:
		sample.set_cell(cell, 0, Vector2i(1, 0))
	for cell: Vector2i in [Vector2i(8, 3), Vector2i(6, 7)]:
		sample.set_cell(cell, 0, Vector2i(3, 0))
	var fill := filler(sample, Rect2i(0, 0, 20, 24))
	for likeness: float in [-1, 0]:
		fill.likeness = likeness
		succeeds(await fill.fill())
		fill.region.position.x += 20
	succeeds(await fill.reroll(Rect2i(23, 3, 7, 9)))
	_expect_no_overlap(fill.target)


func test_large_tiles_of_a_model_file_keep_apart_too() -> void:
	var model := {"tiles": [{"name": "0:0:0"}, {"name": "0:1:0"}, {"name": "0:3:0"}]}
	model["rules"] = model["tiles"].map(
		func(tile: Dictionary) -> Dictionary: return {"tile": tile["name"]}
	)
	var fill := filler(null, Rect2i(0, 0, 20, 20), layer(_with_large_tiles()))
	fill.model = write("user://large.json", JSON.stringify(model))
	succeeds(await fill.fill())
	_expect_no_overlap(fill.target)


func test_a_symmetry_turns_the_items_of_a_grid_map() -> void:
	var sample := Maps.towers(added(GridMap.new()))
	sample.clear()
	for index in 25:
		var cell := Vector3i(index % 5, 0, floori(index / 5.0))
		sample.set_cell_item(cell, int(cell.z == 2))
	var ways := {}
	for random_seed in 6:
		var fill := filler(sample, Rect2i(0, 0, 7, 7), added(GridMap.new()))
		fill.symmetry = 8
		fill.random_seed = random_seed
		succeeds(await fill.fill())
		var target: GridMap = fill.target
		for cell in target.get_used_cells_by_item(1):
			var along := Vector3i((target.get_cell_item_basis(cell) * Vector3.RIGHT).round())
			expect(target.get_cell_item(cell + along) != 0, "a road runs on along its own x")
			ways[along.abs()] = true
	same(ways.size(), 2)


func _two_layers(lower: Array, upper: Array, tile_set := Maps.plain_tile_set()) -> Node:
	var parent := added(Node2D.new())
	drawn(lower, tile_set).reparent(parent)
	drawn(upper, tile_set).reparent(parent)
	return parent


# A plain tile, one of 2×2 and one of 3×3 that is drawn a cell higher.
func _with_large_tiles() -> TileSet:
	var source := TileSetAtlasSource.new()
	source.texture = ImageTexture.create_from_image(Image.create(96, 48, false, Image.FORMAT_RGB8))
	source.create_tile(Vector2i(0, 0))
	source.create_tile(Vector2i(1, 0), Vector2i(2, 2))
	source.create_tile(Vector2i(3, 0), Vector2i(3, 3))
	source.get_tile_data(Vector2i(3, 0), 0).texture_origin = Vector2i(0, 16)
	var tile_set := TileSet.new()
	tile_set.add_source(source)
	return tile_set


func _expect_no_overlap(map: TileMapLayer) -> void:
	var pictures: Array[Rect2] = []
	for cell in map.get_used_cells_by_id(0, Vector2i(1, 0)):
		pictures.append(Rect2(map.map_to_local(cell) - Vector2(16, 16), Vector2(32, 32)))
	for cell in map.get_used_cells_by_id(0, Vector2i(3, 0)):
		pictures.append(Rect2(map.map_to_local(cell) - Vector2(24, 40), Vector2(48, 48)))
	expect(pictures.size() > 8, pictures.size())
	for picture in pictures:
		same(pictures.filter(picture.intersects), [picture])
