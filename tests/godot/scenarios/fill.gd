extends "../harness/scenario.gd"

# Any two of three tiles may touch.
const ANYTHING := ["0010211220", "0010211220", "1121022001", "0202100112", "2100212201"]
const CHECKERS := ["0101", "1010", "0101"]


func test_the_dungeon_fills_121_by_68_with_the_samples_pairs() -> void:
	var fill := filler(dungeon(), Rect2i(0, 0, 121, 68))
	succeeds(await fill.fill())
	same(fill.target.get_used_cells().size(), 121 * 68)
	same(fill.target.get_used_rect(), fill.region)
	looks_like(fill.target, fill.sample)


func test_a_seed_gives_the_same_map_and_another_seed_another() -> void:
	var sample := meadow()
	var maps := []
	for random_seed: int in [0, 0, 4294967295]:
		var fill := filler(sample, Rect2i(-5, -3, 20, 20))
		fill.random_seed = random_seed
		same((await fill.fill()).content.random_seed, random_seed)
		maps.append(Maps.cells(fill.target))
	same(maps[0], maps[1])
	expect(maps[0] != maps[2])


func test_every_method_fills_and_says_where_it_ran() -> void:
	var sample := drawn(CHECKERS)
	for method: String in QollapseFill.Method:
		var fill := filler(sample, Rect2i(0, 0, 3, 3))
		fill.method = QollapseFill.Method[method]
		fill.partitions = "rows"
		var outcome := await fill.fill()
		succeeds(outcome)
		same(outcome.content.method, method.to_lower())
		same(outcome.content.stats.has("circuits"), method not in ["WFC", "CWFC"])
		looks_like(fill.target, sample)


func test_a_bank_gives_a_fill_that_tells_where_its_shots_came_from() -> void:
	var fill := filler(null, Rect2i(0, 0, 8, 8), layer(null))
	fill.model = "pipes"
	fill.method = QollapseFill.Method.GUIDED
	fill.bank = QollapseBank.new()
	fill.bank.data = FileAccess.get_file_as_bytes("res://v3/pipes.qbank")
	var outcome := await fill.fill()
	succeeds(outcome)
	same(
		[outcome.content.provenance[0]["backend"], fill.target.get_used_cells().size()],
		["fake:fez", 64]
	)
	expect("the noise model fake:fez" in outcome.message, outcome.message)


func test_a_poor_result_has_scores_and_a_warning() -> void:
	var fill := filler(drawn(ANYTHING), Rect2i(0, 0, 12, 12))
	fill.controls = [control(QollapseCountLimit, ["0:1:0", "0:2:0"], {"maximum": 1})]
	var outcome := await fill.fill()
	var warnings := outcome.notes.filter(func(note: QollapseNote) -> bool: return note.warning)
	expect(outcome.ok and outcome.scores["distance"] > 0.8 and warnings, outcome.scores)
	expect(warnings and "--" not in warnings[0].message)


func test_guided_fills_the_dungeon_within_its_qubits() -> void:
	var fill := filler(dungeon(), Rect2i(0, 0, 12, 12))
	fill.method = QollapseFill.Method.GUIDED
	fill.max_qubits = 5
	var outcome := await fill.fill()
	succeeds(outcome)
	same(outcome.content.backend, "aer")
	expect(outcome.content.stats["maxQubits"] <= 5 and outcome.content.stats["measuredCells"] > 0)
	looks_like(fill.target, fill.sample)


func test_drawn_tiles_stay_and_are_joined_inside_and_around_the_region() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 24, 24))
	fill.target.set_cell(Vector2i(5, 5), 0, Vector2i(0, 0))
	fill.target.set_cell(Vector2i(24, 12), 0, Vector2i(5, 2))
	succeeds(await fill.fill())
	var first := Maps.cells(fill.target)
	fill.region = Rect2i(-10, 0, 10, 24)
	succeeds(await fill.fill())
	same(fill.target.get_cell_atlas_coords(Vector2i(5, 5)), Vector2i(0, 0))
	same(Maps.cells(fill.target).merged(first, true), Maps.cells(fill.target))
	same(fill.target.get_used_cells().size(), 34 * 24 + 1)
	looks_like(fill.target, fill.sample)


func test_a_painted_shape_is_filled_and_nothing_else() -> void:
	var fill := filler(drawn(ANYTHING), Rect2i())
	fill.shape = [Vector2i(-1, 0), Vector2i(0, 0), Vector2i(0, 1), Vector2i(7, 7)]
	succeeds(await fill.fill())
	same(fill.target.get_used_cells(), fill.shape)


func test_a_reroll_keeps_what_was_drawn_by_hand_also_after_saving() -> void:
	var fill := filler(drawn(ANYTHING + ["3"]), Rect2i(0, 0, 12, 12))
	fill.target.set_cell(Vector2i(1, 1), 0, Vector2i(2, 0))
	await fill.fill()
	var edited: int = (fill.target.get_cell_atlas_coords(Vector2i(8, 8)).x + 1) % 3
	fill.target.set_cell(Vector2i(8, 8), 0, Vector2i(edited, 0))
	var before := Maps.cells(fill.target)
	var level := Node2D.new()
	for node: Node in [fill.sample, fill.target, fill]:
		remove_child(node)
		level.add_child(node)
		node.owner = level
	var scene := PackedScene.new()
	scene.pack(level)
	level.free()
	ResourceSaver.save(scene, "user://level.tscn")
	fill = added(load("user://level.tscn").instantiate()).get_child(2)
	for again in 5:
		succeeds(await fill.reroll())
		same(fill.target.get_cell_atlas_coords(Vector2i(1, 1)).x, 2)
		same(fill.target.get_cell_atlas_coords(Vector2i(8, 8)).x, edited)
	var rerolled := Maps.cells(fill.target)
	expect(rerolled != before and fill.random_seed != 7)
	await fill.fill()
	same(Maps.cells(fill.target), rerolled)


func test_a_reroll_differs_even_with_the_same_seed() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 11, 9))
	var state := QollapseGenerator._dice.state
	await fill.reroll()
	var before := Maps.cells(fill.target)
	QollapseGenerator._dice.state = state
	succeeds(await fill.reroll())
	expect(Maps.cells(fill.target) != before)


func test_a_reroll_with_no_choice_says_so() -> void:
	var fill := filler(drawn(["0101", "1010", "0101"]), Rect2i(0, 0, 4, 4))
	await fill.fill()
	var outcome := await fill.reroll(Rect2i(1, 1, 2, 2))
	expect(outcome.notes.any(func(note: QollapseNote) -> bool: return note.kind == "same"))


func test_rerolling_a_selection_changes_only_its_cells() -> void:
	var fill := filler(drawn(ANYTHING), Rect2i(0, 0, 20, 20))
	await fill.fill()
	var before := Maps.cells(fill.target)
	var selection := Rect2i(4, 5, 8, 6)
	succeeds(await fill.reroll(selection))
	var after := Maps.cells(fill.target)
	var changed := after.keys().filter(func(at: Vector2i) -> bool: return after[at] != before[at])
	expect(changed and changed.all(selection.has_point), changed)


func test_a_cancelled_fill_leaves_the_map_untouched_at_any_moment() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 90, 90))
	fill.frame_budget = 1
	var outcomes: Array[QollapseOutcome] = []
	fill.finished.connect(outcomes.append)
	for wait: int in [0, 2, 8, 25]:
		fill.fill()
		await frames(wait)
		fill.cancel()
		await until(func() -> bool: return not fill.is_filling())
		fails(outcomes[-1], "cancelled", "Cancelled")
		same(fill.target.get_used_cells(), [])


func test_a_fill_that_has_begun_to_draw_ends_even_if_its_node_is_freed() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 60, 60))
	var target: TileMapLayer = fill.target
	fill.frame_budget = 0.5
	fill.fill()
	await until(func() -> bool: return not target.get_used_cells().is_empty())
	expect(target.get_used_cells().size() < 3600, "cells are set over several frames")
	fill.queue_free()
	await until(func() -> bool: return target.get_used_cells().size() == 3600, 10)


func test_a_target_that_is_freed_meanwhile_ends_the_fill() -> void:
	var sample := meadow()
	for wait: int in [0, 3, 6, 12]:
		var fill := filler(sample, Rect2i(0, 0, 40, 40))
		fill.frame_budget = 1
		fill.fill()
		await frames(wait)
		fill.target.free()
		await until(func() -> bool: return not fill.is_filling())


func test_borders_counts_and_pins_hold() -> void:
	var fill := filler(drawn(ANYTHING), Rect2i(3, 3, 9, 7))
	var pinned: Array[Vector2i] = [Vector2i(5, 5), Vector2i(6, 5), Vector2i(99, 99)]
	fill.controls = [
		control(QollapseBorder, ["0:0:0"]),
		control(QollapseCountLimit, ["0:2:0"], {"minimum": 3, "maximum": 3}),
		control(QollapsePin, ["0:1:0"], {"cells": pinned}),
	]
	succeeds(await fill.fill())
	var rows := Maps.rows(fill.target, fill.region)
	same([rows[0], rows[-1], rows[2].substr(2, 2)], ["000000000", "000000000", "11"])
	expect(rows.all(func(row: String) -> bool: return row[0] + row[-1] == "00"), rows)
	same(Maps.count(fill.target, 2), 3)


func test_bans_runs_and_separations_hold() -> void:
	var fill := filler(drawn(ANYTHING), Rect2i(0, 0, 14, 14))
	fill.controls = [
		control(QollapseBan, ["0:2:0"]), control(QollapseMaxRun, ["0:1:0"], {"length": 2})
	]
	succeeds(await fill.fill())
	var text := "|".join(Maps.rows(fill.target, fill.region))
	expect("2" not in text and "111" not in text and "11" in text, text)
	fill.controls = [control(QollapseSeparation, ["0:2:0"], {"distance": 3})]
	succeeds(await fill.fill())
	text = "|".join(Maps.rows(fill.target, fill.region))
	expect("2" in text and RegEx.create_from_string(r"2\d?2").search(text) == null, text)


func test_tiles_with_a_custom_flag_are_connected() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 24, 24))
	fill.controls = [
		control(QollapseConnected, ["road"]), control(QollapseCountLimit, ["road"], {"minimum": 20})
	]
	succeeds(await fill.fill())
	var target: TileMapLayer = fill.target
	var is_road := func(at: Vector2i) -> bool: return target.get_cell_atlas_coords(at).y == 2
	var roads := target.get_used_cells().filter(is_road)
	var reached := roads.slice(0, 1)
	for cell: Vector2i in reached:
		for next in target.get_surrounding_cells(cell):
			if is_road.call(next) and next not in reached:
				reached.append(next)
	expect(roads.size() >= 20 and reached.size() == roads.size(), [reached.size(), roads.size()])


func test_a_wrapped_fill_fits_copies_of_itself() -> void:
	var fill := filler(meadow(), Rect2i(0, 0, 14, 12))
	fill.wrap_axes = 3
	succeeds(await fill.fill())
	var pattern: TileMapPattern = fill.target.get_pattern(fill.target.get_used_cells())
	fill.target.set_pattern(Vector2i(14, 0), pattern)
	fill.target.set_pattern(Vector2i(0, 12), pattern)
	looks_like(fill.target, fill.sample)


func test_a_flat_target_ignores_the_height_that_the_inspector_hides() -> void:
	var fill := filler(drawn(CHECKERS), Rect2i(0, 0, 4, 4))
	fill.height = 0
	succeeds(await fill.fill())


func test_the_region_is_read_only_while_a_shape_takes_its_place() -> void:
	var fill := filler(drawn(CHECKERS), Rect2i(0, 0, 4, 4))
	var is_locked := func(property: Dictionary) -> bool:
		return property["name"] == "region" and property["usage"] & PROPERTY_USAGE_READ_ONLY
	expect(not fill.get_property_list().any(is_locked))
	fill.shape = [Vector2i.ONE]
	expect(fill.get_property_list().any(is_locked))
