extends "../harness/scenario.gd"

const CHUNK_PIXELS := 8 * 16


func test_chunks_load_nearest_first_and_fit_across_their_seams() -> void:
	var world := _world(dungeon())
	world.view_distance = 2
	var order := []
	world.chunk_loaded.connect(func(at: Vector2i) -> void: order.append(at.length_squared()))
	await until(func() -> bool: return order.size() == 25)
	same(order, [0, 1, 1, 1, 1, 2, 2, 2, 2, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 8, 8, 8, 8])
	same(world.target.get_used_cells().size(), 40 * 40)
	expect(world.world_version > 0)
	looks_like(world.target, world.sample)


func test_a_chunk_returns_as_it_was_left_with_the_players_edits() -> void:
	var world := _world(meadow())
	world.target.set_cell(Vector2i(5, 5), 0, Vector2i(9, 0))
	await _settle(world)
	world.target.set_cell(Vector2i(-3, 2), 0, Vector2i(6, 0))
	world.target.erase_cell(Vector2i(1, 1))
	var left := Maps.cells(world.target)
	same(left[Vector2i(5, 5)][2], Vector2i(9, 0))
	var unloaded := []
	world.chunk_unloaded.connect(unloaded.append)
	world.follow.position.x = 1000 * CHUNK_PIXELS
	await until(func() -> bool: return unloaded.size() == 9)
	await _settle(world)
	same(world.target.get_used_rect(), Rect2i(7992, -8, 24, 24))
	world.follow.position.x = 0
	await until(func() -> bool: return unloaded.size() == 18)
	await _settle(world)
	same(Maps.cells(world.target), left)


func test_a_saved_state_brings_back_the_seed_the_version_and_the_edits() -> void:
	var world := _world(meadow())
	world.random_seed = -1
	world.target.set_cell(Vector2i(1, 1), 0, Vector2i(9, 0))
	await _settle(world)
	world.target.erase_cell(Vector2i(1, 1))
	var state: Dictionary = JSON.parse_string(JSON.stringify(world.save_state()))
	same([state["edits"].size(), state["world_version"] > 0], [1, true])
	var later := _world(world.sample)
	later.target.set_cell(Vector2i(1, 1), 0, Vector2i(9, 0))
	await _settle(later)
	later.load_state(state)
	same(later.target.get_used_cells(), [])
	await _settle(later)
	same(Maps.cells(later.target), Maps.cells(world.target))


func test_a_saved_game_keeps_its_land_after_the_sample_and_the_settings_changed() -> void:
	var world := _world(meadow())
	world.target.set_cell(Vector2i(2, 2), 0, Vector2i(6, 0))
	await _settle(world)
	var saved := JSON.stringify(world.save_state())
	var later := _world(drawn(["00", "00"], world.sample.tile_set))
	later.target.set_cell(Vector2i(3, 3), 0, Vector2i(6, 0))
	later.likeness = 0.1
	later.load_state(JSON.parse_string(saved))
	await _settle(later)
	same(Maps.cells(later.target), Maps.cells(world.target))
	same(later.save_state(), world.save_state())
	later.restart()
	same(later.target.get_used_cells(), [Vector2i(3, 3)])


func test_a_new_world_has_the_newest_version_and_an_old_scene_keeps_the_first() -> void:
	var root := Node.new()
	var made := QollapseWorld.new()
	root.add_child(made, true)
	made.owner = root
	var packed := PackedScene.new()
	packed.pack(root)
	ResourceSaver.save(packed, "user://new.tscn")
	root.free()
	var text := FileAccess.get_file_as_string("user://new.tscn")
	var stored := "world_version = %d\n" % QollapseWorld._NEWEST_VERSION
	expect(stored in text, text)
	var versions := []
	for path: String in ["user://new.tscn", write("user://old.tscn", text.replace(stored, ""))]:
		var scene: Node = load(path).instantiate()
		var world: QollapseWorld = scene.get_child(0)
		scene.process_mode = Node.PROCESS_MODE_DISABLED
		added(scene)
		var copy := world.duplicate()
		versions += [world.world_version, copy.world_version]
		copy.free()
		world.world_version = 0
		same(world.world_version, QollapseWorld._NEWEST_VERSION)
	same(versions, [QollapseWorld._NEWEST_VERSION, QollapseWorld._NEWEST_VERSION, 1, 1])
	# The editor's dialog adds a node in this way.
	var added_by_hand := Node.new()
	added_by_hand.set_script(QollapseWorld)
	added_by_hand.process_mode = Node.PROCESS_MODE_DISABLED
	added(added_by_hand).owner = self
	same(added_by_hand.world_version, QollapseWorld._NEWEST_VERSION)


func test_cells_that_are_not_loaded_are_read_and_edited_layer_by_layer() -> void:
	var world := _layered_world()
	var trees: TileMapLayer = world.target.get_child(1)
	var told := []
	world.cell_edited.connect(
		func(index: int, cell: Vector2i, source: int, atlas: Vector2i, _alternative: int) -> void:
			told.append([index, cell, source, atlas])
	)
	var far := Vector2i(70_000, -3)
	world.edit_cell(trees, far, 0, Vector2i(7, 0))
	await _settle(world)
	world.edit_cell(1, far, 0, Vector2i(7, 0))
	trees.set_cell(far + Vector2i.RIGHT, 0, Vector2i(8, 0))
	await until(func() -> bool: return told.size() == 2)
	same(told, [[1, far, 0, Vector2i(7, 0)], [1, far + Vector2i.RIGHT, 0, Vector2i(8, 0)]])
	var ground := await world.read_cell(0, far)
	same((await world.read_cell(1, far))["atlas_coords"], Vector2i(7, 0))
	world.load_state(JSON.parse_string(JSON.stringify(world.save_state())))
	succeeds(await world.load_area(Rect2i(far, Vector2i(20, 1))))
	same(Maps.rows(trees, Rect2i(far, Vector2i(2, 1))), ["78"])
	same(world.target.get_child(0).get_cell_atlas_coords(far), ground["atlas_coords"])
	expect("." not in Maps.rows(world.target.get_child(0), Rect2i(far, Vector2i(20, 1)))[0])


func test_every_edit_by_set_cell_is_saved_in_each_kind_of_map() -> void:
	var old := TileMap.new()
	old.tile_set = Maps.plain_tile_set()
	var worlds := [_layered_world(), _world(drawn(["001", "011", "000"]), added(old))]
	worlds.append(_world(Maps.towers(added(GridMap.new())), added(GridMap.new())))
	worlds[2].follow = added(Node3D.new())
	worlds[2].chunk_height = 5
	var random := RandomNumberGenerator.new()
	random.seed = 1
	for world: QollapseWorld in worlds:
		var area := Rect2i(-8, -8, 24, 24)
		await world.load_area(area)
		for step in 300:
			var cell := Vector2i(random.randi_range(-8, 40), random.randi_range(-2, 2))
			var tile := random.randi_range(-1, 2)
			if world.target is GridMap:
				world.target.set_cell_item(Vector3i(cell.x, 1, cell.y), tile)
			elif world.target is TileMap:
				world.target.set_cell(0, cell, mini(tile, 0), Vector2i(tile, 0))
			else:
				world.target.get_child(step % 2).set_cell(cell, mini(tile, 0), Vector2i(tile, 0))
			if step % 9 == 0:
				await frames(1)
			if step % 20 == 0:
				world.save_state()
		var before := Maps.cells(world.target)
		world.load_state(world.save_state())
		await world.load_area(area.grow_side(SIDE_RIGHT, 30))
		var after := Maps.cells(world.target)
		var is_lost := func(cell: Variant) -> bool:
			var is_inside: bool = cell.x < 16
			return after.get(cell) != before.get(cell) if is_inside else not after.has(cell)
		same(before.keys().filter(is_lost), [])
		same(
			after.keys().filter(func(cell: Variant) -> bool: return cell.x < 16).filter(is_lost), []
		)


func test_a_scene_tile_that_was_freed_stays_gone() -> void:
	var coin := PackedScene.new()
	var node := Node2D.new()
	node.position = Vector2(20, 0)
	coin.pack(node)
	node.free()
	ResourceSaver.save(coin, "user://coin.tscn")
	var coins := TileSetScenesCollectionSource.new()
	coins.create_scene_tile(load("user://coin.tscn"), 1)
	var sample := drawn(["0000", "0000", "0000", "0000"])
	sample.tile_set.add_source(coins, 1)
	sample.set_cell(Vector2i(1, 1), 1, Vector2i.ZERO, 1)
	var world := _world(sample)
	await _settle(world)
	await frames(2)
	var count: int = world.target.get_child_count()
	world.target.enabled = false
	await frames(3)
	world.target.enabled = true
	await frames(3)
	world.target.get_child(0).free()
	world.target.get_child(0).queue_free()
	world.load_state(world.save_state())
	await _settle(world)
	await frames(2)
	same([world.target.get_child_count(), world.save_state()["edits"].size()], [count - 2, 2])


func test_the_world_stays_around_several_nodes() -> void:
	var world := _world(meadow())
	world.also_follow = [added(Node2D.new())]
	world.also_follow[0].position.x = 50 * CHUNK_PIXELS
	await until(func() -> bool: return world.target.get_used_cells().size() == 2 * 24 * 24)
	world.also_follow[0].free()
	await until(func() -> bool: return world.target.get_used_cells().size() == 24 * 24)


func test_a_restless_player_never_tears_the_world() -> void:
	var world := _world(meadow())
	world.frame_budget = 0.1
	var random := RandomNumberGenerator.new()
	random.seed = 1
	for frame in 300:
		world.follow.position.x = random.randi_range(-4, 4) * CHUNK_PIXELS
		await frames(random.randi_range(1, 3))
	world.frame_budget = 1
	await _settle(world)
	same(world.save_state()["edits"], [])


func test_a_world_can_be_freed_or_moved_at_any_moment() -> void:
	var sample := meadow()
	for wait: int in [0, 1, 2, 4, 8, 16, 32]:
		var worlds := [_world(sample), _world(sample)]
		worlds[0].frame_budget = 0.1
		await frames(wait)
		worlds[0].free()
		worlds[1].reparent(sample)
		await _settle(worlds[1])


func test_cells_are_set_over_several_frames_within_the_budget() -> void:
	var world := _world(meadow())
	world.chunk_size = Vector2i(32, 32)
	world.frame_budget = 0.1
	await until(func() -> bool: return not world.target.get_used_cells().is_empty())
	expect(world.target.get_used_cells().size() < 1024 and not world.is_chunk_loaded(Vector2i.ZERO))


func test_hexagonal_and_isometric_worlds_keep_godots_own_neighbours() -> void:
	for shape: int in [TileSet.TILE_SHAPE_ISOMETRIC, TileSet.TILE_SHAPE_HEXAGON]:
		for layout: int in [0, 1, 4]:
			var world := _world(
				Maps.striped(layer(Maps.shaped_tile_set(shape, layout, layout & 1)))
			)
			world.follow.position = Vector2(-300, 500)
			await _settle(world)
			expect(Maps.cells(world.target).has(world.target.local_to_map(world.follow.position)))
			looks_like(world.target, world.sample)


func test_a_grid_map_world_is_endless_along_the_ground() -> void:
	var world := _world(Maps.towers(added(GridMap.new())), added(GridMap.new()))
	world.follow = added(Node3D.new())
	world.follow.position = Vector3(40, 99, -20)
	expect("Chunk Height is 1" in world._get_configuration_warnings()[0])
	world.chunk_height = 5
	world.ground = true
	await until(world.is_chunk_loaded.bind(Vector3i(3, 0, -1)))
	same(world.get_chunk_at(world.follow.position), Vector3i(2, 0, -2))
	same(world.target.get_cell_item(Vector3i(20, 0, -10)), 0)
	looks_like(world.target, world.sample)


func test_a_guided_world_can_be_endless_along_x_only() -> void:
	var world := _world(null, layer(load("res://demos/art/platformer.tres")))
	world.model = "platformer"
	world.endless = 1
	world.method = QollapseWorld.Method.GUIDED
	world.follow.position.y = 5000
	await until(func() -> bool: return world.target.get_used_cells().size() == 24 * 8)
	same(Maps.rows(world.target, Rect2i(-8, 7, 24, 2)), ["0".repeat(24), ".".repeat(24)])


func test_a_side_view_of_version_2_is_endless_sideways_and_can_be_played_on() -> void:
	var world := _world(project_map("platformer"))
	world.world_version = 2
	world.chunk_size = Vector2i(16, 24)
	world.follow.position.y = 50_000
	var route := QollapseRoute.new()
	route.rise = 3
	route.reach = 4
	world.controls = [route]
	same(world._get_configuration_warnings(), PackedStringArray())
	await until(world.is_chunk_loaded.bind(Vector2i(1, 0)), 30)
	same(world.get_chunk_at(world.follow.position), Vector2i.ZERO)
	var way := world.get_route(Vector2i(1, 0))
	same([way[0].x, way[-1].x], [16, 31])
	world.world_version = 1
	expect("set World Version to 2" in world._get_configuration_warnings()[0])


func test_two_samples_become_biomes() -> void:
	var world := _world(drawn(["0000", "0110", "0000", "0000"]))
	world.more_samples = [drawn(["0000", "0220", "0000", "0000"])]
	world.more_samples[0].tile_set = world.sample.tile_set
	world.world_version = 2
	world.biome_size = 500
	await _settle(world)
	var shown := "".join(Maps.rows(world.target, world.target.get_used_rect()))
	var counts := [shown.count("1"), shown.count("2")]
	expect(counts.max() > 5 * counts.min(), shown)


func test_baked_chunks_load_with_no_sidecar_and_equal_the_live_ones() -> void:
	var live := _world(meadow())
	succeeds(await live.bake("user://mon monde", Rect2i(-1, -1, 3, 2)))
	succeeds(await live.bake("user://mon monde", Rect2i(-1, 1, 3, 1)))
	await _settle(live)
	var baked := _baked("user://mon monde", live.target.tile_set)
	baked.view_distance = 2
	baked.chunk_size = Vector2i(5, 5)
	await _settle(baked)
	same(Maps.cells(baked.target), Maps.cells(live.target))
	live.random_seed += 1
	fails(await live.bake("user://mon monde", Rect2i(0, 0, 1, 1)), "bad-input", "another world")
	live.restart()
	await live.chunk_loaded
	baked.load_state(live.save_state())
	fails(await baked.failed, "bad-input", "saved in another world")


func test_a_folder_from_the_bake_command_loads() -> void:
	var world := _baked("res://baked by the command", null)
	await until(func() -> bool: return world.target.get_used_cells().size() == 16 * 16)


func test_the_baked_world_of_the_first_release_still_loads() -> void:
	var target: Maps.Board = added(Maps.Board.new())
	var world := _world(null, target)
	world.baked_folder = "res://v1/baked"
	world.client.url = free_url()
	await until(func() -> bool: return target.cells.size() == 16 * 16)
	same(target.cells[Vector3i.ZERO], "east+north")


func test_a_world_that_cannot_go_on_says_why() -> void:
	var finite := _world(drawn(["01", "23"]))
	expect("endless" in (await finite.failed).message)
	fails(await _baked("res://demos", null).failed, "bad-input", "Bake it first")
	await _world(meadow()).bake("user://damaged", Rect2i(0, 0, 1, 1))
	write("user://damaged/0_0.json", '{"content": {"size": [8, ')
	var damaged := _baked("user://damaged", load("res://demos/art/meadow.tres"))
	fails(await damaged.failed, "bad-input", "0_0.json is damaged")


func test_a_world_names_a_controls_unknown_tile() -> void:
	var world := _world(meadow())
	world.controls = [control(QollapseBan, ["walkible"])]
	fails(await world.failed, "bad-input", 'Did you mean "walkable"?')


func test_what_a_world_cannot_take_gives_a_warning_before_it_runs() -> void:
	var world := _world(meadow())
	world.set_process(false)
	world.controls = [control(QollapseBan, ["tree"]), control(QollapseConnected, ["walkable"])]
	expect("Remove entry 1 of Controls" in world._get_configuration_warnings()[0])
	world.controls = []
	world.endless = 4
	expect("Tick a direction" in world._get_configuration_warnings()[0])


func _world(sample: Node, target: Node = null) -> QollapseWorld:
	var world := QollapseWorld.new()
	world.sample = sample
	world.target = target if target else layer(sample.tile_set)
	world.follow = added(Node2D.new())
	world.chunk_size = Vector2i(8, 8)
	world.view_distance = 1
	return added(world)


func _layered_world() -> QollapseWorld:
	var tile_set := Maps.plain_tile_set()
	var maps := [added(Node2D.new()), added(Node2D.new())]
	for rows: Array in [["0010", "0110", "0000", "0000"], ["....", ".2..", "....", "...."]]:
		drawn(rows, tile_set).reparent(maps[0])
		layer(tile_set).reparent(maps[1])
	return _world(maps[0], maps[1])


func _baked(folder: String, tile_set: TileSet) -> QollapseWorld:
	var world := _world(null, layer(tile_set))
	world.baked_folder = folder
	world.client.url = free_url()
	return world


# Waits for the nine chunks around the followed node.
func _settle(world: QollapseWorld) -> void:
	var is_settled := func() -> bool:
		var centre: Variant = world.get_chunk_at(world.follow.position)
		for index in 9:
			if (
				centre == null
				or not world.is_chunk_loaded(
					centre + Vector2i(index % 3 - 1, floori(index / 3.0) - 1)
				)
			):
				return false
		return true
	await until(is_settled, 30)
