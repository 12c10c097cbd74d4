extends "../harness/scenario.gd"
# What the user drew is never changed.

const ANYTHING := ["0010211220", "0010211220", "1121022001", "0202100112", "2100212201"]
const LEDGES := ["1........1", "..111.....", "......11..", ".11.......", "1....111.1"]
const CLEARING := Rect2i(6, 5, 9, 8)


func test_a_fill_that_is_pointed_at_another_target_changes_nothing_drawn_there() -> void:
	var fill := filler(drawn(ANYTHING), Rect2i(0, 0, 12, 12))
	succeeds(await fill.fill())
	var first: TileMapLayer = fill.target
	var other := layer(first.tile_set)
	for cell: Vector2i in first.get_used_cells().slice(0, 60):
		other.set_cell(cell, 0, first.get_cell_atlas_coords(cell))
	var by_hand := Maps.cells(other)
	fill.target = other
	for again in 2:
		succeeds(await fill.reroll())
		same(Maps.cells(other).merged(by_hand, true), Maps.cells(other))
	same(other.get_used_cells().size(), 144)


func test_a_stored_record_is_about_the_target_that_it_was_stored_with() -> void:
	var fill: QollapseFill = added(load("res://v1/godot_scene.tscn").instantiate()).get_node("Fill")
	fill.target = added(fill.target.duplicate())
	var before := Maps.cells(fill.target)
	expect("Nothing to fill" in (await fill.reroll()).message)
	same(Maps.cells(fill.target), before)


func test_a_clearing_that_is_painted_over_a_fill_stays_whole() -> void:
	for sample: TileMapLayer in [meadow(), drawn(ANYTHING)]:
		var fill := filler(sample, Rect2i(0, 0, 40, 32))
		succeeds(await fill.fill())
		var counts := {}
		for cell: Vector2i in fill.target.get_used_cells():
			counts[fill.target.get_cell_atlas_coords(cell)] = (
				counts.get(fill.target.get_cell_atlas_coords(cell), 0) + 1
			)
		for cell in _cells_of(CLEARING):
			fill.target.set_cell(cell, 0, counts.find_key(counts.values().max()))
		await _expect_only_the_rest_to_change(fill)


func test_a_clearing_that_is_erased_stays_until_fill_is_pressed() -> void:
	var fill := filler(drawn(LEDGES), Rect2i(0, 0, 40, 32))
	fill.blanks = QollapseFill.Blanks.TILE
	fill.edges = QollapseFill.Edges.FREE
	succeeds(await fill.fill())
	for cell in _cells_of(CLEARING):
		fill.target.erase_cell(cell)
	await _expect_only_the_rest_to_change(fill)
	fill.fill_on_ready = true
	fill._ready()
	succeeds(await fill.finished)
	same(_clearing_in(fill.target).count(null), CLEARING.get_area())
	succeeds(await fill.fill())
	expect(_clearing_in(fill.target).count(null) < CLEARING.get_area())


func test_trees_that_are_felled_in_one_layer_stay_felled() -> void:
	var sample := added(Node2D.new())
	drawn(ANYTHING).reparent(sample)
	drawn(["5..5..5...", "..5....5..", "5...5....5"], sample.get_child(0).tile_set).reparent(sample)
	var level := added(sample.duplicate())
	for each: TileMapLayer in level.get_children():
		each.clear()
	var fill := filler(sample, Rect2i(0, 0, 40, 32), level)
	succeeds(await fill.fill())
	for cell in _cells_of(CLEARING):
		level.get_child(1).erase_cell(cell)
	await _expect_only_the_rest_to_change(fill)


func test_a_map_that_is_cleared_is_filled_anew() -> void:
	var fill := filler(drawn(LEDGES), Rect2i(0, 0, 20, 12))
	fill.blanks = QollapseFill.Blanks.TILE
	succeeds(await fill.fill())
	fill.target.clear()
	expect("Filled 240 cells" in (await fill.reroll()).message)


func _expect_only_the_rest_to_change(fill: QollapseFill) -> void:
	var painted := _clearing_in(fill.target)
	for again in 3:
		var before := Maps.cells(fill.target)
		succeeds(await fill.reroll())
		expect(Maps.cells(fill.target) != before)
		same(_clearing_in(fill.target), painted)
		# As when the scene is saved and opened.
		fill._record = fill._record


func _clearing_in(map: Node) -> Array:
	var held := Maps.cells(map)
	return _cells_of(CLEARING).map(func(cell: Vector2i) -> Variant: return held.get(cell))


func _cells_of(rect: Rect2i) -> Array[Vector2i]:
	var cells: Array[Vector2i] = []
	for y in range(rect.position.y, rect.end.y):
		for x in range(rect.position.x, rect.end.x):
			cells.append(Vector2i(x, y))
	return cells
