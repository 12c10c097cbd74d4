extends "../harness/scenario.gd"


func test_every_shape_layout_and_axis_keeps_godots_own_neighbours() -> void:
	for shape in range(1, 4):
		for layout in 6:
			for axis in 2:
				var sample := Maps.striped(layer(Maps.shaped_tile_set(shape, layout, axis)))
				var fill := filler(sample, Rect2i(-3 + axis, -5 + layout, 7, 6))
				succeeds(await fill.fill())
				fill.region.position += Vector2i(7, 1)
				succeeds(await fill.fill())
				same(fill.target.get_used_cells().size(), 84)
				looks_like(fill.target, sample)


func test_two_layers_are_learned_and_filled_together() -> void:
	var sample := added(load("res://data/two_layers.tscn").instantiate())
	var fill := filler(sample, Rect2i(0, 0, 30, 20), _two_bare_layers())
	succeeds(await fill.fill())
	same(Maps.cells(fill.target).size(), 600)
	same(fill.target.get_child(1).tile_set, sample.get_child(1).tile_set)
	expect(fill.target.get_child(1).get_used_cells().size() in range(1, 600))
	looks_like(fill.target.get_child(0), sample.get_child(0))


func test_a_cell_that_is_drawn_in_one_layer_is_completed_in_the_others() -> void:
	var sample := added(Node2D.new())
	drawn(["0000", "0110", "0110", "0000"]).reparent(sample)
	drawn(["....", ".5..", "....", "...."]).reparent(sample)
	var fill := filler(sample, Rect2i(0, 0, 6, 6), _two_bare_layers())
	fill.target.get_child(1).set_cell(Vector2i(3, 3), 0, Vector2i(5, 0))
	succeeds(await fill.fill())
	succeeds(await fill.reroll())
	same(fill.target.get_child(1).get_cell_atlas_coords(Vector2i(3, 3)), Vector2i(5, 0))
	same(fill.target.get_child(0).get_used_cells().size(), 36)
	looks_like(fill.target.get_child(0), sample.get_child(0))


func test_the_older_tile_map_is_filled_in_all_its_layers() -> void:
	var sample: TileMap = added(TileMap.new())
	var target: TileMap = added(TileMap.new())
	sample.tile_set = Maps.plain_tile_set()
	sample.add_layer(1)
	target.add_layer(1)
	for index in 16:
		var cell := Vector2i(index % 4, index >> 2)
		sample.set_cell(0, cell, 0, Vector2i((cell.x + cell.y) % 2, 0))
		sample.set_cell(1, cell, 0 if (cell.x + cell.y) % 2 else -1, Vector2i(4, 0))
	succeeds(await filler(sample, Rect2i(0, 0, 6, 6), target).fill())
	same([target.get_used_cells(0).size(), target.get_used_cells(1).size()], [36, 18])
	looks_like(target, sample)


func test_alternative_flipped_and_scene_tiles_survive() -> void:
	var sample := drawn([])
	var scenes := TileSetScenesCollectionSource.new()
	var scene := scenes.create_scene_tile(load("res://demos/art/meadow_sample.tscn"))
	var alternative: int = sample.tile_set.get_source(0).create_alternative_tile(Vector2i.ZERO)
	var flips := TileSetAtlasSource.TRANSFORM_FLIP_H | TileSetAtlasSource.TRANSFORM_TRANSPOSE
	sample.tile_set.add_source(scenes, 7)
	var cycle := [[0, 0], [0, alternative], [0, flips], [0, alternative | flips], [7, scene]]
	for x in 6:
		sample.set_cell(Vector2i(x, 0), cycle[x % 5][0], Vector2i.ZERO, cycle[x % 5][1])
	var fill := filler(sample, Rect2i(0, 0, 6, 1))
	succeeds(await fill.fill())
	same(Maps.pairs(fill.target), Maps.pairs(sample))


func test_blank_cells_are_a_tile_where_needed_unless_that_is_overruled() -> void:
	var fill := filler(drawn(["0.0.0", ".0.0.", "0.0.0"]), Rect2i(0, 0, 6, 6))
	fill.blanks = QollapseFill.Blanks.OUTSIDE
	fails(await fill.fill(), "impossible", "accepts no tile")
	fill.blanks = QollapseFill.Blanks.AUTO
	var note := (await fill.fill()).notes[0]
	expect(note.kind == "blank-is-tile" and "Rules > Blanks" in note.message, note.message)
	fill.blanks = QollapseFill.Blanks.TILE
	succeeds(await fill.fill())
	succeeds(await fill.reroll(Rect2i(1, 1, 3, 3)))
	expect(Maps.rows(fill.target, Rect2i(1, 1, 4, 1))[0] in ["0.0.", ".0.0"])
	same(fill.target.get_used_cells().size(), 18)


func test_a_grid_map_is_filled_in_three_dimensions_with_turns_and_air() -> void:
	var sample := Maps.towers(added(GridMap.new()))
	var fill := filler(sample, Rect2i(-4, 2, 12, 10), added(GridMap.new()))
	fill.level = -1
	fill.height = 5
	fill.controls = [control(QollapseBorder, ["ground"], {"sides": PackedStringArray(["down"])})]
	succeeds(await fill.fill())
	var target: GridMap = fill.target
	same(target.get_used_cells_by_item(0).size(), 120)
	expect(target.get_used_cells_by_item(2), "there are roofs")
	for cell in target.get_used_cells_by_item(2):
		same(
			[target.get_cell_item(cell + Vector3i.DOWN), target.get_cell_item_orientation(cell)],
			[1, 22]
		)
	looks_like(target, sample)


func test_a_tall_sample_asks_for_a_height_and_ground_keeps_its_floor() -> void:
	var fill := filler(Maps.towers(added(GridMap.new())), Rect2i(0, 0, 6, 6), added(GridMap.new()))
	same(fill._levels(), 5)
	fill.height = 1
	expect("Height is 1" in fill._get_configuration_warnings()[0])
	fill.height = 6
	fill.edges = QollapseFill.Edges.GROUND
	same(fill._get_configuration_warnings().size(), 0)
	succeeds(await fill.fill())
	same(fill.target.get_used_cells_by_item(0).size(), 36)


func test_a_target_of_another_kind_than_the_sample_is_explained() -> void:
	var fill := filler(drawn(["01"]), Rect2i(0, 0, 4, 4), added(GridMap.new()))
	fails(await fill.fill(), "bad-input", "one is flat and one is 3D")
	fill.sample = _two_bare_layers()
	fill.target = drawn([])
	fails(await fill.fill(), "bad-input", "has 2 layers, but %s has 1" % fill.target.name)
	fill.model = "skyline"
	fill.target = added(GridMap.new())
	fails(await fill.fill(), "bad-input", "GridMap2 has no MeshLibrary")


func test_a_node_of_ones_own_is_filled_through_its_adapter() -> void:
	var sample: Maps.Board = added(Maps.Board.new())
	sample.cells = {Vector3i(0, 0, 0): "é", Vector3i(1, 0, 0): "[b]", Vector3i(2, 0, 0): "é"}
	var fill := filler(sample, Rect2i(0, 0, 4, 1), added(Maps.Board.new()))
	succeeds(await fill.fill())
	expect("".join(fill.target.cells.values()) in ["é[b]é[b]", "[b]é[b]é"], fill.target.cells)


func _two_bare_layers() -> Node:
	var parent := added(Node2D.new())
	parent.add_child(TileMapLayer.new())
	parent.add_child(TileMapLayer.new())
	return parent
