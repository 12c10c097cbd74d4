extends "../harness/scenario.gd"
# Samples that are parents of several maps.

const Levels := preload("../harness/levels.gd")

const ANYTHING := ["0010211220", "0010211220", "1121022001", "0202100112", "2100212201"]
const HALLS := ["###..", "###..", ".#...", ".####", "...##", "..###"]


func test_several_tile_maps_at_any_depth_are_one_sample() -> void:
	var tile_set := Maps.plain_tile_set()
	var level := added(Node2D.new())
	var ground: TileMap = Levels.put(level, TileMap.new(), "Ground")
	var props: TileMap = Levels.put(
		Levels.put(level, Node2D.new(), "Sorted"), TileMap.new(), "Props"
	)
	ground.tile_set = tile_set
	props.tile_set = tile_set
	for y in ANYTHING.size():
		for x in 10:
			ground.set_cell(0, Vector2i(x, y), 0, Vector2i(int(ANYTHING[y][x]), 0))
			props.set_cell(0, Vector2i(x, y), 0 if ANYTHING[y][x] == "2" else -1, Vector2i(5, 0))
	var fill := filler(level, Rect2i(0, 0, 12, 12), added(level.duplicate()))
	for map: TileMap in [fill.target.get_node("Ground"), fill.target.get_node("Sorted/Props")]:
		map.clear()
	succeeds(await fill.fill())
	var under: Array = fill.target.get_node("Ground").get_used_cells_by_id(0, 0, Vector2i(2, 0))
	var over: Array = fill.target.get_node("Sorted/Props").get_used_cells(0)
	expect(over and over.all(under.has), over)


func test_samples_with_different_numbers_of_layers_share_those_that_they_have() -> void:
	var tile_set := Maps.plain_tile_set()
	var plain := _layers({"Ground": ANYTHING, "Roofs": ["7"]}, tile_set)
	var rich := _layers(
		{"Ground": ANYTHING, "Props": [".5...5", "", "..5"], "Roofs": ["7"]}, tile_set
	)
	var fill := filler(plain, Rect2i(0, 0, 24, 24), plain)
	fill.more_samples = [rich]
	var outcome := await fill.make_levels(1, "user://layers", true)
	succeeds(outcome)
	var level := added(load(outcome.scenes[0]).instantiate())
	same(level.get_node("Ground").get_used_cells().size(), 24 * 24)
	for each: Array in [["Props", 5], ["Roofs", 7]]:
		var map: TileMapLayer = level.get_node(each[0])
		expect(Maps.count(map, each[1]) == map.get_used_cells().size(), each)
	expect(level.get_node("Props").get_used_cells())
	same(
		level.get_children().map(func(map: Node) -> String: return map.name),
		["Ground", "Roofs", "Props"]
	)


func test_layers_go_by_their_names_and_pictures_by_their_depth() -> void:
	var image := Image.create(160, 16, false, Image.FORMAT_RGBA8)
	image.fill(Color.GREEN)
	image.fill_rect(Rect2i(80, 0, 16, 16), Color.RED)
	var tile_set := Maps.plain_tile_set()
	tile_set.get_source(0).texture = ImageTexture.create_from_image(image)
	var level := _layers({"Houses": ["5"], "Grass": ["0"]}, tile_set)
	level.get_node("Grass").z_index = -1
	var fill := filler(level, Rect2i(0, 0, 4, 4), level)
	var is_layers := func(property: Dictionary) -> bool: return property["name"] == "layers"
	same(fill.get_property_list().filter(is_layers)[0]["hint_string"], "Houses,Grass")
	same(fill._target_map()._picture("0:5:0+0:0:0").get_image().get_pixel(8, 8), Color.RED)


func test_grid_maps_with_meshes_larger_than_a_cell_give_closed_rooms_in_one_piece() -> void:
	var sample := _halls()
	var fill := filler(sample, Rect2i(0, 0, 60, 60), added(sample.duplicate()))
	for map: GridMap in fill.target.get_children():
		map.clear()
	for action: Callable in [fill.fill, fill.reroll, fill.reroll.bind(Rect2i(10, 10, 30, 30))]:
		succeeds(await action.call())
		var floors: Array = fill.target.get_node("Floors").get_used_cells()
		var walls: GridMap = fill.target.get_node("Walls")
		var reached := floors.slice(0, 1)
		for cell: Vector3i in reached:
			for way: Vector3i in [Vector3i.LEFT, Vector3i.RIGHT, Vector3i.FORWARD, Vector3i.BACK]:
				var is_open := walls.get_cell_item(cell + 2 * way) < 0
				expect(not is_open or cell + 4 * way in floors, [cell, way])
				if is_open and cell + 4 * way in floors and cell + 4 * way not in reached:
					reached.append(cell + 4 * way)
		expect(
			floors.size() > 20 and reached.size() == floors.size(), [reached.size(), floors.size()]
		)
		var lamps: Array = fill.target.get_node("Lamps").get_used_cells()
		expect(lamps and lamps.all(func(lamp: Vector3i) -> bool: return lamp.y == 3))


func test_a_level_keeps_the_pictures_that_are_built_into_its_sample() -> void:
	var fill := filler(project_map("platformer"), Rect2i(0, 0, 20, 16))
	var outcome := await fill.make_levels(1, "user://built in", true)
	var level := added(
		ResourceLoader.load(outcome.scenes[0], "", ResourceLoader.CACHE_MODE_IGNORE).instantiate()
	)
	var pixels := [level, fill.sample].map(
		func(map: TileMapLayer) -> Image:
			return map.tile_set.get_source(map.tile_set.get_source_id(0)).texture.get_image()
	)
	expect(level.get_used_cells() and pixels[0].get_size() == pixels[1].get_size())


func _layers(rows: Dictionary, tile_set: TileSet) -> Node:
	var level := added(Node2D.new())
	for title: String in rows:
		var made := drawn(rows[title], tile_set)
		made.reparent(level)
		made.name = title
	return level


# Floors of 4×4 metres with walls around them, on cells of a metre. Lamps have cells of half that.
func _halls() -> Node:
	var library := MeshLibrary.new()
	var sizes := {"floor": Vector3(4, 0.2, 4), "wall": Vector3(4, 3, 0.5), "lamp": Vector3.ONE / 5}
	for title: String in sizes:
		var id := library.get_last_unused_item_id()
		library.create_item(id)
		library.set_item_name(id, title)
		library.set_item_mesh(id, BoxMesh.new())
		library.get_item_mesh(id).size = sizes[title]
	var level := added(Node3D.new())
	for title: String in ["Floors", "Walls", "Lamps"]:
		var map := GridMap.new()
		map.name = title
		map.mesh_library = library
		map.cell_size = Vector3.ONE * (0.5 if title == "Lamps" else 1.0)
		level.add_child(map)
	var has_floor := func(x: int, z: int) -> bool:
		return x in range(5) and z in range(HALLS.size()) and HALLS[z][x] == "#"
	for z in range(-1, HALLS.size()):
		for x in range(-1, 5):
			var cell := Vector3i(4 * x, 0, 4 * z)
			level.get_child(0).set_cell_item(cell, 0 if has_floor.call(x, z) else -1)
			if has_floor.call(x, z) != has_floor.call(x + 1, z):
				level.get_child(1).set_cell_item(cell + Vector3i(2, 0, 0), 1, 16)
			if has_floor.call(x, z) != has_floor.call(x, z + 1):
				level.get_child(1).set_cell_item(cell + Vector3i(0, 0, 2), 1)
	for cell: Vector3i in [Vector3i(1, 3, -3), Vector3i(33, 3, 21)]:
		level.get_child(2).set_cell_item(cell, 2)
	return level
