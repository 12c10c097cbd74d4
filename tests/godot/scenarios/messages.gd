extends "../harness/scenario.gd"
# What a fill says when it fails.

const CHECKERS := ["0101", "1010", "0101"]


func test_an_impossible_fill_names_the_cell_in_the_maps_coordinates() -> void:
	var fill := filler(drawn(CHECKERS), Rect2i(100, -50, 3, 1))
	fill.target.set_cell(Vector2i(100, -50), 0, Vector2i(0, 0))
	fill.target.set_cell(Vector2i(102, -50), 0, Vector2i(1, 0))
	var before := Maps.cells(fill.target)
	var outcome := await fill.fill()
	fails(outcome, "impossible", "(101, -50)")
	expect(outcome.cells.size() == 1 and fill.region.has_point(outcome.cells[0]), outcome.cells)
	expect("0:0:0" in outcome.tiles or "0:1:0" in outcome.tiles, outcome.tiles)
	same(Maps.cells(fill.target), before)


func test_unknown_tiles_and_bad_sizes_are_explained() -> void:
	var fill := filler(drawn(CHECKERS), Rect2i(0, 0, 0, 5))
	fails(await fill.fill(), "bad-input", "0×5")
	fill.region = Rect2i(0, 0, 30000, 30000)
	fails(await fill.fill(), "too-large", "900000000 cells")
	fill.region = Rect2i(32760, 0, 10, 10)
	fails(await fill.fill(), "bad-input", "32767")
	fill.region = Rect2i(0, 0, 5, 5)
	fill.controls = [control(QollapseBorder, ["lava"])]
	fails(await fill.fill(), "bad-input", 'Unknown tile "lava" in entry 0 of Controls')
	fill.controls = []
	fill.target.set_cell(Vector2i(2, 3), 0, Vector2i(9, 0))
	var outcome := await fill.fill()
	fails(outcome, "bad-input", 'Unknown tile "0:9:0" at (2, 3)')
	same(outcome.cells, [Vector2i(2, 3)])
	same(fill.target.get_used_cells().size(), 1)


func test_a_failure_that_is_about_no_cell_marks_none() -> void:
	var fill := filler(drawn(CHECKERS), Rect2i(0, 0, 4, 4))
	fill.method = QollapseFill.Method.GUIDED
	fill.backend = "are"
	var outcome := await fill.fill()
	fails(outcome, "bad-input", "unknown backend")
	same(outcome.cells, [])


func test_a_misspelled_word_of_a_control_gets_a_suggestion() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 4, 4))
	for typo: String in ["walkible", "Walkable"]:
		fill.controls = [control(QollapseBorder, [typo])]
		fails(await fill.fill(), "bad-input", 'Did you mean "walkable"?')


func test_a_control_without_tiles_gives_a_warning() -> void:
	var fill := filler(drawn(CHECKERS), Rect2i(0, 0, 4, 4))
	fill.controls = [null, control(QollapseBan, [])]
	same(fill._get_configuration_warnings().size(), 2)
	fails(await fill.fill(), "bad-input", "Entry 1 of Controls lists no tiles")


func test_a_sample_that_cannot_be_continued_gets_advice() -> void:
	var fill := filler(drawn(["12", "34"]), Rect2i(0, 0, 5, 5))
	fails(await fill.fill(), "impossible", "Draw more ways")


func test_failures_are_short_and_in_the_editors_words() -> void:
	var fill := filler(dungeon(), Rect2i(0, 0, 12, 12))
	fill.method = QollapseFill.Method.QWFC
	fails(await fill.fill(), "too-large", "Set Method to Guided, or to Hwfc with Partitions")
	fill.method = QollapseFill.Method.WFC
	var tiles := (await fill.learn()).rules.get_tiles()
	fill.controls = [
		control(QollapseBan, tiles.slice(0, 30)),
		control(QollapseCountLimit, tiles.slice(0, 30), {"minimum": 5}),
	]
	var outcome := await fill.fill()
	fails(outcome, "impossible", "in Controls")
	expect(outcome.message.length() < 200 and outcome.reason.length() > 200, outcome.message)


func test_advice_names_the_inspectors_settings_and_no_flag() -> void:
	var fill := filler(drawn(CHECKERS), Rect2i(0, 0, 4, 4))
	fill.infer_pairs = true
	fill.pattern_size = 2
	fails(await fill.fill(), "bad-input", "leave Infer Pairs out")
	fill = filler(null, Rect2i(0, 0, 4, 4), drawn([]))
	fill.model = "user://cases.csv"
	FileAccess.open(fill.model, FileAccess.WRITE).store_string("water,Water\nwater,water\n")
	var outcome := await fill.fill()
	expect(outcome.message.ends_with("Then spell them alike."), outcome.message)


func test_a_sidecar_that_is_not_running_is_explained() -> void:
	var fill := filler(drawn(CHECKERS), Rect2i(0, 0, 4, 4))
	fill.client.url = free_url()
	fails(await fill.fill(), "unavailable", "No sidecar answers at %s. Start one" % fill.client.url)
	fill.client.url = "not an address"
	fails(await fill.fill(), "bad-input", "is not a sidecar's address")
	same(fill.target.get_used_cells(), [])


func test_missing_settings_give_warnings_and_the_same_messages() -> void:
	var fill: QollapseFill = added(QollapseFill.new())
	same(fill._get_configuration_warnings().size(), 2)
	fails(await fill.fill(), "bad-input", "Set Target")
	fill.target = drawn([])
	fails(await fill.fill(), "bad-input", "Set Sample")
	fill.sample = added(Sprite2D.new())
	fails(await fill.fill(), "bad-input", "must be a TileMapLayer")
	fill.sample = drawn([])
	fails(await fill.fill(), "bad-input", "is blank")
	same(fill._get_configuration_warnings().size(), 0)
