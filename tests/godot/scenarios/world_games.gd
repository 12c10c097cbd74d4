extends "../harness/scenario.gd"
# Whole games in endless worlds.

const DEMO := "res://demos/endless_world/endless_world.tscn"


func test_the_demo_starts_at_home_and_its_save_outlives_a_redrawn_sample() -> void:
	var game := _started(load(DEMO).instantiate())
	var village := Maps.cells(game.get_node("Land"))
	var hero: Node2D = game.get_node("Hero")
	await until(hero.can_process)
	var start: Vector2i = game.get_node("Land").local_to_map(hero.position)
	expect(village.has(start), start)
	same(game.get_node("Land").get_cell_tile_data(start).get_collision_polygons_count(0), 0)
	await _collect_a_gem(game)
	expect(game.gems > 0)
	var land := await _land_around_home(game)
	for cell: Vector2i in village:
		same(land.get(cell), village[cell])
	var treasures := _treasures(game)
	game.save_game()
	var gems: int = game.gems
	game.free()
	var later: Node = load(DEMO).instantiate()
	later.get_node("Sample").set_cell(Vector2i(5, 5), 0, Vector2i(0, 3))
	later.get_node("Sample/Gem1").free()
	later.get_node("Land").clear()
	await _started(later).load_game()
	same(await _land_around_home(later), land)
	same([_treasures(later), later.gems], [treasures, gems])
	later.get_node("World").restart()
	expect(await _land_around_home(later) != land)


func test_a_game_that_was_saved_with_the_third_release_keeps_its_land() -> void:
	var game: Node = load(DEMO).instantiate()
	game.get_node("Sample").clear()
	var saved := FileAccess.get_file_as_string("res://v3/worlds/godot_state.json")
	_started(game).get_node("World").load_state(JSON.parse_string(saved))
	var land := await _land_around_home(game)
	var cells := land.keys()
	cells.sort()
	var ids := _treasures(game).keys()
	ids.sort()
	var shown := cells.map(func(cell: Vector2i) -> Array: return land[cell])
	same(str(shown).md5_text(), "d8b171ea2e29deaadd20bfb8fec9e043")
	same(str(ids).md5_text(), "9dd9c116b3ef04f02730877ba930daef")


func test_a_baked_world_has_the_same_start_and_entities() -> void:
	var live := _started(load(DEMO).instantiate())
	succeeds(await live.get_node("World").bake("user://home", Rect2i(-2, -2, 4, 4)))
	var start: Vector2 = await live.get_node("World").get_start()
	var seen := [await _land_around_home(live), _treasures(live), start]
	live.free()
	var baked: Node = load(DEMO).instantiate()
	baked.get_node("World").baked_folder = "user://home"
	baked.get_node("World").client.url = free_url()
	start = await _started(baked).get_node("World").get_start()
	same([await _land_around_home(baked), _treasures(baked), start], seen)


func test_the_tutorials_game_saves_and_loads() -> void:
	var page := OS.get_environment("MANUAL").get_base_dir().path_join("tutorials/godot-world.md")
	var script := GDScript.new()
	script.source_code = "\n\n".join(_examples(page))
	script.reload()
	var game := Node2D.new()
	game.set_script(script)
	var nodes := {
		"Sample": load("res://demos/endless_world/sample.tscn").instantiate(),
		"Land": TileMapLayer.new(),
		"Hero": CharacterBody2D.new(),
		"World": QollapseWorld.new(),
	}
	nodes["Land"].tile_set = load("res://demos/endless_world/land.tres")
	var settings := {
		"sample": "Sample", "entity_root": "Sample", "target": "Land", "follow": "Hero"
	}
	for setting: String in settings:
		nodes["World"].set(setting, nodes[settings[setting]])
	for title: String in nodes:
		nodes[title].name = title
		game.add_child(nodes[title])
	_started(game)
	await _land_around_home(game)
	var treasures := _treasures(game)
	nodes["World"].get_entity(treasures.keys()[0]).queue_free()
	treasures.erase(treasures.keys()[0])
	game.save_game()
	game.load_game()
	await _land_around_home(game)
	same(_treasures(game), treasures)


func test_the_examples_in_the_manual_run() -> void:
	var examples := _examples(OS.get_environment("MANUAL").get_base_dir() + "/godot-worlds.md")
	var script := GDScript.new()
	script.source_code = "extends Node\n"
	for index in examples.size():
		script.source_code += (
			"func example_%d() -> void:\n%s" % [index, examples[index].indent("\t")]
		)
	script.reload()
	var game := added(script.new())
	var world := QollapseWorld.new()
	world.name = "World"
	world.sample = meadow()
	world.target = layer(world.sample.tile_set)
	world.view_distance = 0
	world.follow = Node2D.new()
	world.follow.name = "Player"
	game.add_child(world.follow)
	game.add_child(world)
	for index in examples.size():
		await game.call("example_%d" % index)
	same((await world.read_cell(0, Vector2i(9000, 40)))["atlas_coords"], Vector2i(2, 3))


func test_a_world_streams_from_a_bank_that_is_sent_once_and_again_if_forgotten() -> void:
	var world := _world_of_a_bank()
	world.client._link.remember(world.bank._backend(), "known")
	await added(world).chunk_loaded
	var land := Maps.cells(world.target)
	var request := {"model": "pipes", "region": {"size": [4, 4]}, "method": "guided"}
	var stream := world.client.sample(request.merged({"backend": world.bank}))
	same((await stream.next()).provenance[0]["backend"], "fake:fez")
	expect(not stream._call._request["options"].has("bank"))
	world.load_state(JSON.parse_string(JSON.stringify(world.save_state())))
	await world.chunk_loaded
	same(Maps.cells(world.target), land)


func test_a_quantum_world_that_comes_out_otherwise_is_neither_shown_nor_baked_on() -> void:
	var world: QollapseWorld = added(_world_of_a_bank())
	world.random_seed = 1
	await world.chunk_loaded
	await world.read_cell(0, Vector2i(8, 0))
	var state: Dictionary = JSON.parse_string(JSON.stringify(world.save_state()))
	var land := Maps.cells(world.target)
	# Another seed stands in for a release that draws otherwise.
	world.load_state(state.merged({"random_seed": 2}, true))
	fails(await world.failed, "bad-input", "no longer comes out")
	same(world.target.get_used_cells(), [])
	same(
		JSON.parse_string(JSON.stringify(world.save_state()["fingerprints"])), state["fingerprints"]
	)
	var partly := state.duplicate(true)
	partly["fingerprints"][0][3] = "0"
	world.load_state(partly)
	fails(await world.failed, "bad-input", "no longer comes out")
	same(world.target.get_used_cells(), [])
	world.load_state(state)
	world.load_state(state)
	await world.chunk_loaded
	same(Maps.cells(world.target), land)
	succeeds(await world.bake("user://shots", Rect2i(0, 0, 1, 1)))
	succeeds(await world.bake("user://shots", Rect2i(1, 0, 1, 1)))
	var second := FileAccess.get_file_as_string("user://shots/1_0.json")
	var first: Dictionary = JSON.parse_string(second)
	write("user://shots/0_0.json", JSON.stringify(first.merged({"at": ["0", "0"]}, true)))
	fails(await world.bake("user://shots", Rect2i(2, 0, 1, 1)), "bad-input", "does not repeat")
	expect(not FileAccess.file_exists("user://shots/2_0.json"))
	world.baked_folder = "user://shots"
	world.load_state(state)
	fails(await world.failed, "bad-input", "no longer comes out")


func _world_of_a_bank() -> QollapseWorld:
	var world := QollapseWorld.new()
	world.model = "pipes"
	world.target = layer(null)
	world.method = QollapseWorld.Method.GUIDED
	world.bank = QollapseBank.new()
	world.bank.data = FileAccess.get_file_as_bytes("res://v3/pipes.qbank")
	world.chunk_size = Vector2i(8, 8)
	world.view_distance = 0
	return world


func _started(game: Node) -> Node:
	game.get_node("World").view_distance = 1
	return added(game)


func _collect_a_gem(game: Node) -> void:
	await _land_around_home(game)
	var treasure: Node2D = game.get_node("World").get_entity(_treasures(game).keys()[0])
	game.get_node("Hero").global_position = treasure.global_position
	await until(func() -> bool: return game.gems > 0)
	await frames(2)


func _land_around_home(game: Node) -> Dictionary:
	var area := Rect2i(-32, -32, 64, 64)
	succeeds(await game.get_node("World").load_area(area))
	await frames(1)
	var cells := Maps.cells(game.get_node("Land"))
	for cell: Vector2i in cells.keys():
		if not area.has_point(cell):
			cells.erase(cell)
	return cells


# The places of those around home, by id.
func _treasures(game: Node) -> Dictionary:
	var found := {}
	for node: Node in game.get_node("Land").get_children():
		if node is Area2D and Rect2(-512, -512, 1024, 1024).has_point(node.position):
			found[node.get_meta("qollapse_id")] = node.position
	expect(found)
	return found


static func _examples(page: String) -> Array:
	var blocks := RegEx.create_from_string("(?s)```gdscript\n(.*?)```")
	var found := blocks.search_all(FileAccess.get_file_as_string(page))
	return found.map(func(block: RegExMatch) -> String: return block.get_string(1))
