extends "../harness/scenario.gd"


func test_the_platformer_shows_100_quantum_samples_of_one_call_as_they_arrive() -> void:
	var demo := _demo("quantum_platformer")
	var level: TileMapLayer = demo.get_node("Level")
	var shown := []
	var moments := {}
	var on_shown := func(content: QollapseContent) -> void:
		var corner := Vector2i(shown.size() * content.size.x, 0)
		for y in content.size.y:
			same(
				level.get_cell_tile_data(corner + Vector2i(3, y)).get_custom_data("name"),
				content.tile_at(3, y)
			)
		shown.append([content.provenance[0]["backend"], content.method, content.valid])
		moments[Engine.get_process_frames()] = true
	demo.section_shown.connect(on_shown)
	var run_on := func() -> bool:
		demo.get_node("Runner").position += Vector2(128, 0)
		return shown.size() >= 100
	await until(run_on)
	same(shown.slice(0, 100).count(["fake:fez", "guided", true]), 100)
	expect("the noise model fake:fez" in demo.get_node("Hud/Status").text)
	expect(moments.size() > 20, moments.size())
	expect(level.get_used_cells().size() <= 12 * 80)


func test_the_fill_demo_fills_when_it_starts() -> void:
	var demo := _demo("editor_fill")
	succeeds(await demo.get_node("Fill").finished)
	looks_like(demo.get_node("Level"), demo.get_node("Sample"))


func test_the_route_demo_draws_a_way_through_its_level() -> void:
	var demo := _demo("platformer_route")
	succeeds(await demo.get_node("Fill").finished)
	looks_like(demo.get_node("Level"), demo.get_node("Sample"))
	expect(demo.get_node("Level/Way").points.size() > 67)


func test_the_dungeon_game_is_won_with_the_arrow_keys_and_gives_a_new_level() -> void:
	var demo := added(load("res://demos/dungeon/game.tscn").instantiate())
	var map: TileMapLayer = demo.get_node("Level")
	demo.get_node("Fill").region.size = Vector2i(30, 20)
	demo.get_node("Fill").random_seed = 3
	succeeds(await demo.get_node("Fill").finished)
	var first := Maps.cells(map)
	expect(map.get_node("Slimes").get_child_count() > 0)
	map.get_node("Slimes").process_mode = Node.PROCESS_MODE_DISABLED
	var door := map.local_to_map(map.get_node("Door").position)
	same(_way(map, "Stairs", door), [])
	for goal: String in ["Key", "Stairs"]:
		await _walk(
			map.get_node("Player"), _way(map, goal, door if goal == "Key" else Vector2i.MIN)
		)
	await until(func() -> bool: return demo.depth == 2)
	expect(Maps.cells(map) != first and map.has_node("Key") and map.has_node("Door"))


func test_the_examples_in_the_manual_run() -> void:
	var manual := ""
	for page: String in ["godot.md", "godot-levels.md", "tutorials/godot-levels.md"]:
		manual += FileAccess.get_file_as_string(
			OS.get_environment("MANUAL").get_base_dir().path_join(page)
		)
	var examples := RegEx.create_from_string("(?s)```gdscript\n(.*?)```").search_all(manual)
	var script := GDScript.new()
	script.source_code = "extends Node\n"
	for index in examples.size():
		var body := examples[index].get_string(1).indent("\t")
		script.source_code += "func example_%d() -> void:\n%s" % [index, body]
	script.reload()
	var level := added(script.new())
	var fill := filler(meadow(), Rect2i(0, 0, 10, 10))
	var drawn_level: PackedScene = load("res://demos/dungeon/dungeon.tscn")
	var nodes := {
		"Sample": fill.sample,
		"Level": layer(null),
		"Platforms": layer(load("res://demos/art/platformer.tres")),
		"Fill": fill,
		"Level1": added(drawn_level.instantiate()),
		"Dungeon": added(drawn_level.instantiate()),
		"Client": added(QollapseClient.new()),
	}
	var maker := added(QollapseFill.new())
	maker.reparent(nodes["Dungeon"])
	maker.name = "QollapseFill"
	maker.sample = nodes["Dungeon"].get_node("Map")
	maker.entity_root = nodes["Dungeon"]
	for title: String in nodes:
		nodes[title].reparent(level)
		nodes[title].name = title
	for index in examples.size():
		await level.call("example_%d" % index)
	var counts := [nodes["Level"], fill.target, nodes["Platforms"]].map(
		func(map: TileMapLayer) -> int: return map.get_used_cells().size()
	)
	same(counts, [64 * 48, 100, 240])
	same(DirAccess.get_files_at("user://levels").size(), 3)


func _demo(title: String) -> Node:
	return added(load("res://demos/%s/%s.tscn" % [title, title]).instantiate())


# The middles of the cells from the player to a node, around a door that is shut.
func _way(map: TileMapLayer, goal: String, door: Vector2i) -> Array:
	var grid := AStarGrid2D.new()
	grid.region = map.get_used_rect()
	grid.diagonal_mode = AStarGrid2D.DIAGONAL_MODE_NEVER
	grid.update()
	for cell in map.get_used_cells():
		grid.set_point_solid(
			cell, cell == door or map.get_cell_tile_data(cell).get_collision_polygons_count(0)
		)
	var ends := ["Player", goal].map(
		func(title: String) -> Vector2i: return map.local_to_map(map.get_node(title).position)
	)
	return grid.get_id_path(ends[0], ends[1]).map(map.map_to_local)


# It runs the player's own script many times in a frame, which is quicker than waiting.
func _walk(player: CharacterBody2D, way: Array) -> void:
	for point: Vector2 in way:
		await get_tree().physics_frame
		for step in 20 if is_instance_valid(player) else 0:
			var off := point - player.position
			var action := (
				(
					"ui_"
					+ (
						["left", "right"][int(off.x > 0)]
						if absf(off.x) > absf(off.y)
						else ["up", "down"][int(off.y > 0)]
					)
				)
				as String
			)
			if off.length() > 1.5:
				Input.action_press(action)
				player._physics_process(0)
				Input.action_release(action)
	for frame in 3:
		await get_tree().physics_frame
