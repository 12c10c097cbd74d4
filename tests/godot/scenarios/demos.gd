extends "../harness/scenario.gd"


func test_the_platformer_shows_100_quantum_samples_of_one_call_as_they_arrive() -> void:
	var demo := _demo("quantum_platformer")
	var level: TileMapLayer = demo.get_node("Level")
	var shown := []
	var moments := {}
	var on_shown := func(content: QollapseContent) -> void:
		var corner := Vector2i(content.index * content.size.x, 0)
		for y in content.size.y:
			same(
				level.get_cell_tile_data(corner + Vector2i(3, y)).get_custom_data("name"),
				content.tile_at(3, y)
			)
		shown.append([content.index, content.method, content.valid])
		moments[Engine.get_process_frames()] = true
	demo.section_shown.connect(on_shown)
	var run_on := func() -> bool:
		demo.get_node("Runner").position += Vector2(128, 0)
		return shown.size() >= 100
	await until(run_on)
	same(
		shown.slice(0, 100), range(100).map(func(index: int) -> Array: return [index, "qwfc", true])
	)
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


func test_the_hero_of_the_endless_world_walks() -> void:
	var demo := _demo("endless_world")
	Input.action_press("ui_right")
	await until(func() -> bool: return demo.get_node("Hero").position.x > 20)
	Input.action_release("ui_right")


func test_the_examples_in_the_manual_run() -> void:
	var manual := FileAccess.get_file_as_string(OS.get_environment("MANUAL"))
	var examples := RegEx.create_from_string("(?s)```gdscript\n(.*?)```").search_all(manual)
	var script := GDScript.new()
	script.source_code = "extends Node\n"
	for index in examples.size():
		var body := examples[index].get_string(1).indent("\t")
		script.source_code += "func example_%d() -> void:\n%s" % [index, body]
	script.reload()
	var level := added(script.new())
	var fill := filler(meadow(), Rect2i(0, 0, 10, 10))
	var world := QollapseWorld.new()
	world.target = layer(fill.sample.tile_set)
	world.chunk_size = Vector2i(8, 8)
	var nodes := {
		"Sample": fill.sample,
		"Level": layer(null),
		"Platforms": layer(load("res://demos/art/platformer.tres")),
		"Fill": fill,
		"World": added(world),
		"Player": added(Node2D.new()),
		"Client": added(QollapseClient.new()),
	}
	for title: String in nodes:
		nodes[title].reparent(level)
		nodes[title].name = title
	for index in examples.size():
		world.restart()
		await level.call("example_%d" % index)
	var counts := [nodes["Level"], fill.target, nodes["Platforms"]].map(
		func(map: TileMapLayer) -> int: return map.get_used_cells().size()
	)
	same(counts, [64 * 48, 100, 240])


func _demo(title: String) -> Node:
	return added(load("res://demos/%s/%s.tscn" % [title, title]).instantiate())
