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


func test_the_hero_of_the_endless_world_walks() -> void:
	var demo := _demo("endless_world")
	Input.action_press("ui_right")
	await until(func() -> bool: return demo.get_node("Hero").position.x > 20)
	Input.action_release("ui_right")


func _demo(title: String) -> Node:
	return added(load("res://demos/%s/%s.tscn" % [title, title]).instantiate())
