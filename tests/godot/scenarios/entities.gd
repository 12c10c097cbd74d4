extends "../harness/scenario.gd"
# Nodes that are learned with a map, and whole levels.

const Levels := preload("../harness/levels.gd")

const REGION := Rect2i(30, 2, 24, 18)


func test_nodes_come_with_their_overrides_groups_parents_paths_and_signals() -> void:
	var fill := _rooms()
	var outcome := await fill.fill()
	succeeds(outcome)
	var players := Levels.all("player", fill.target)
	var coins := Levels.all("coin", fill.target)
	same(players.size(), 1)
	expect(coins.size() > 4 and (coins + players).all(outcome.entities.has), coins.size())
	for coin: Node2D in coins:
		same([coin.get_parent().name, coin.worth, coin.is_in_group("loot")], [&"Coins", 5, true])
		same(coin.get_node(coin.watched), players[0])
		coin.taken.emit()
	same(players[0].heard, coins.map(func(_coin: Node) -> String: return "coin"))
	same(fill.entity_root.get_node("Player").heard, [])
	var pads := Levels.all("pad", fill.target)
	expect(pads.size() > 1 and pads.any(func(pad: Node) -> bool: return pad.friends == players))
	for pad: Node in pads:
		expect(pad.partner in pads and pad.partner != pad and pad.partner_when_ready == pad.partner)
	_expect_playable(fill.target, fill.target)


func test_what_serves_the_whole_level_comes_once_and_a_reroll_replaces_the_nodes() -> void:
	var fill := _rooms()
	var first := (await fill.fill()).entities
	var second := (await fill.reroll()).entities
	await frames(2)
	expect(
		(
			first
			and range(first.size()).all(
				func(nth: int) -> bool: return not is_instance_valid(first[nth])
			)
		)
	)
	same(
		second.size(),
		fill.target.get_child_count() - 1 + fill.target.get_node("Coins").get_child_count()
	)
	same(fill.target.get_node("Score").get_meta("best"), 12)
	same(fill.target.find_children("Pit*", "", true, false).size(), 1)
	# In the sample it lies 28 pixels below the walls.
	same(fill.target.get_node("Pit").global_position.y, REGION.end.y * 16 + 28.0)


func test_rerolling_a_selection_leaves_the_other_nodes() -> void:
	var fill := _rooms()
	var selection := Rect2i(32, 4, 10, 14)
	var outside := (await fill.fill()).entities.filter(
		func(node: Node) -> bool:
			return node is Node2D and not selection.has_point(node.position / 16)
	)
	succeeds(await fill.reroll(selection))
	expect(outside and outside.all(fill.target.is_ancestor_of))
	same(Levels.all("player", fill.target).size(), 1)
	_expect_playable(fill.target, fill.target)


func test_a_copy_lies_in_its_cell_as_the_original_does_in_every_kind_of_map() -> void:
	for shape: int in [TileSet.TILE_SHAPE_ISOMETRIC, TileSet.TILE_SHAPE_HEXAGON, -1]:
		var sample: Node = Maps.towers(added(GridMap.new())) if shape < 0 else null
		if sample == null:
			sample = Maps.striped(
				layer(Maps.shaped_tile_set(shape, TileSet.TILE_LAYOUT_STACKED, 0))
			)
		var target := added(sample.duplicate())
		target.clear()
		target.position.x = 1000
		var offset: Variant = Vector2(2, -1)
		var cells := [Vector2i(0, 1), Vector2i(2, -2)]
		if shape < 0:
			offset = Vector3(0.3, -0.9, -0.2)
			cells = [Vector3i(0, 1, 3), Vector3i(4, 1, 1)]
		for cell: Variant in cells:
			var marker := Levels.put(
				sample, ClassDB.instantiate("Marker3D" if shape < 0 else "Marker2D"), "Spot"
			)
			marker.position = sample.map_to_local(cell) + offset
		var fill := filler(sample, Rect2i(-3, 5, 14, 14), target)
		fill.entity_root = sample
		var outcome := await fill.fill()
		expect(outcome.entities, [shape, outcome.message])
		for copy in outcome.entities:
			var cell: Variant = target.local_to_map(copy.position)
			expect(
				copy.position.is_equal_approx(target.map_to_local(cell) + offset),
				[shape, copy.position]
			)
			expect(fill.region.has_point(Vector2i(cell.x, cell.z if shape < 0 else cell.y)), cell)
			expect(shape >= 0 or target.get_cell_item(cell) < 0, cell)


func test_kinds_are_counted_and_switched_off() -> void:
	var fill := _rooms()
	fill.kind_counts = {"coin": 3, "pad": 0, "deleted": 2}
	succeeds(await fill.fill())
	same([Levels.all("coin", fill.target).size(), Levels.all("pad", fill.target)], [3, []])
	fill.place_entities = false
	same((await fill.reroll()).entities, [])
	same(Levels.all("coin", fill.target), [])


func test_the_nodes_of_scene_tiles_are_no_entities() -> void:
	var fill := _rooms()
	var scenes := TileSetScenesCollectionSource.new()
	var id := scenes.create_scene_tile(load("user://coin.tscn"))
	fill.sample.set_cell(Vector2i(3, 9), fill.sample.tile_set.add_source(scenes), Vector2i.ZERO, id)
	await until(func() -> bool: return fill.sample.get_child_count() == 1)
	same((await fill.learn()).rules._entities().size(), 7)


func test_a_kind_is_pinned_and_banned_by_controls() -> void:
	var fill := _rooms()
	var cells: Array[Vector2i] = [Vector2i(44, 12)]
	fill.controls = [
		control(QollapsePin, ["player"], {"cells": cells}), control(QollapseBan, ["pad"])
	]
	succeeds(await fill.fill())
	same(fill.target.local_to_map(fill.target.get_node("Player").position), cells[0])
	same(Levels.all("pad", fill.target), [])


func test_a_level_is_extended_with_no_second_player() -> void:
	var fill := _rooms()
	fill.target = fill.sample
	fill.region = Rect2i(16, 0, 16, 12)
	for action: Callable in [fill.fill, fill.reroll]:
		var outcome: QollapseOutcome = await action.call()
		succeeds(outcome)
		same(
			[Levels.all("player", self).size(), find_children("Pit*", "", true, false).size()],
			[1, 1]
		)
		same(outcome.rules._entities().size(), 7)
		expect(outcome.entities.all(func(node: Node2D) -> bool: return node.position.x > 256))
		var coin: Node = Levels.all("coin", fill.target).filter(outcome.entities.has).front()
		same(coin.get_node(coin.watched), fill.entity_root.get_node("Player"))


func test_without_a_root_no_node_is_placed_and_a_note_says_so() -> void:
	var fill := _rooms()
	fill.entity_root = null
	var outcome := await fill.fill()
	same([outcome.entities, fill.target.get_child_count()], [[], 0])
	expect(outcome.notes[-1].kind == "no-entity-root" and "7 nodes" in outcome.notes[-1].message)


func test_another_method_places_nodes_but_promises_no_play() -> void:
	var fill := _rooms()
	fill.method = QollapseFill.Method.GUIDED
	fill.region.size = Vector2i(10, 10)
	fill.start = "player"
	fails(await fill.fill(), "bad-input", "Only Wfc can make a level playable")
	fill.start = ""
	succeeds(await fill.fill())
	same(Levels.all("player", fill.target).size(), 1)


func test_a_failure_changes_no_node() -> void:
	var fill := _rooms()
	var before := (await fill.fill()).entities
	fill.controls = [control(QollapseBan, ["0:0:0", "0:1:0"])]
	expect(not (await fill.reroll()).ok)
	expect(before and before.all(fill.target.is_ancestor_of))


func test_saved_rules_place_nodes_when_the_sample_is_gone() -> void:
	var fill := _rooms()
	ResourceSaver.save((await fill.learn()).rules, "user://rooms.tres")
	fill.entity_root.free()
	fill.rules = load("user://rooms.tres")
	succeeds(await fill.fill())
	same(Levels.all("coin", fill.target)[0].worth, 5)
	_expect_playable(fill.target, fill.target)


func test_a_copy_of_a_moving_platform_moves_where_it_was_placed() -> void:
	var fill := _rooms()
	var animation := Animation.new()
	animation.track_set_path(animation.add_track(Animation.TYPE_VALUE), ".:position")
	animation.track_insert_key(0, 0, Vector2(40, 40))
	animation.track_insert_key(0, 1, Vector2(50, 40))
	var mover := Levels.put(fill.entity_root.get_node("Player"), AnimationPlayer.new(), "Mover")
	mover.add_animation_library("", AnimationLibrary.new())
	mover.get_animation_library("").add_animation("go", animation)
	succeeds(await fill.fill())
	var copy: Node2D = fill.target.get_node("Player")
	var moved: Animation = copy.get_node("Mover").get_animation("go")
	same(moved.track_get_key_value(0, 1), copy.position + Vector2(10, 0))
	same(animation.track_get_key_value(0, 1), Vector2(50, 40))


func test_levels_are_whole_scenes_that_need_no_addon_and_replace_no_file() -> void:
	var fill := _rooms()
	var folder := "user://levels %d" % Time.get_ticks_usec()
	fill.entity_root.hide()
	fill.target = null
	DirAccess.make_dir_absolute(folder)
	write(folder.path_join("level_02.tscn"), "mine")
	var outcome := await fill.make_levels(3, folder)
	succeeds(outcome)
	var names := Array(outcome.scenes).map(func(path: String) -> String: return path.get_file())
	same(names, ["level_01.tscn", "level_03.tscn", "level_04.tscn"])
	same(FileAccess.get_file_as_string(folder.path_join("level_02.tscn")), "mine")
	var maps := {}
	for path in outcome.scenes:
		expect("qollapse" not in FileAccess.get_file_as_string(path).to_lower())
		var level := added(load(path).instantiate())
		same([level.visible, level.get_node("Map").get_used_rect()], [true, REGION])
		same([level.get_node("Score").get_meta("best"), level.has_node("Pit/Shape")], [12, true])
		level.get_node("Coins/Coin").taken.emit()
		same([level.get_node("Player").heard, level.get_node("Coins/Coin").worth], [["coin"], 5])
		expect(level.get_node("Pad").partner in Levels.all("pad", level))
		_expect_playable(level, level.get_node("Map"))
		maps[Maps.cells(level.get_node("Map"))] = true
	same(maps.size(), 3)
	fill.region = QollapseFill._FIRST_REGION
	outcome = await fill.make_levels(2, folder, true)
	same(
		added(load(outcome.scenes[1]).instantiate()).get_node("Map").get_used_rect(),
		Rect2i(0, 0, 16, 12)
	)
	same(outcome.scenes[1].get_file(), "level_02.tscn")


func test_levels_that_fail_leave_no_file() -> void:
	var fill := _rooms()
	fill.controls = [control(QollapseBan, ["0:0:0", "0:1:0"])]
	expect(not (await fill.make_levels(2, "user://none")).ok)
	expect(not DirAccess.dir_exists_absolute("user://none"))
	fails(await fill.make_levels(0, "user://none"), "bad-input", "at least one")


func _rooms() -> QollapseFill:
	var level := added(Levels.rooms())
	var fill := filler(level.get_node("Map"), REGION)
	fill.entity_root = level
	return fill


func _expect_playable(level: Node, map: TileMapLayer) -> void:
	var cell_of := func(node: Node2D) -> Vector2i:
		return map.local_to_map(map.to_local(node.global_position))
	var reached := Levels.floor_from(map, cell_of.call(Levels.all("player", level)[0]))
	same(reached.size(), Maps.count(map, 0))
	expect(Levels.all("coin", level).map(cell_of).all(reached.keys().has))
