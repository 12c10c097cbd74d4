extends "../harness/scenario.gd"
# The levels of real games, with no settings but how the player moves.

const Collector := preload("../harness/collector.gd")
const Levels := preload("../harness/levels.gd")


func test_every_coin_is_collected_in_ten_levels_of_knight() -> void:
	var fill := _fill_of(level_of("knight/knight"))
	fill.jump_velocity = -300
	fill.speed = 130
	var outcome := await fill.make_levels(10, "user://knight", true)
	fill.sample.free()
	same(outcome.scenes.size(), 10)
	for path in outcome.scenes:
		var level := await _opened(path)
		var collector := Collector.new(level.get_node("Player"))
		collector.depth = level.get_node("Killzone").global_position.y
		var coins := Levels.all("entity_coin", level)
		expect(coins.size() > 4 and Levels.all("entity_player", level).size() == 1, coins.size())
		same([path, collector.collect(coins)], [path, []])
		level.free()


func test_a_tall_body_gets_from_each_doorway_of_metroids_rooms_to_the_others() -> void:
	for room: String in ["metroid", "room_LeftStaircase", "room_RightStaircase"]:
		var fill := _fill_of(level_of("metroid/" + room))
		fill.body = Vector2i(1, 2)
		fill.jump_velocity = 600
		fill.gravity = 1400
		fill.speed = 300
		var doorways := _doorways(fill.sample.find_child("Foreground")).size()
		var outcome := await fill.make_levels(1, "user://metroid", true)
		fill.sample.free()
		succeeds(outcome)
		var level := await _opened(outcome.scenes[0], ["Gate"])
		var doors := _doorways(level.find_child("Foreground")).map(_door.bind(level))
		same([room, doors.size()], [room, doorways])
		var body := Levels.put(level, CharacterBody2D.new(), "Body")
		Levels.put(body, CollisionShape2D.new(), "Shape").shape = _box(Vector2(28, 62))
		var collector := Collector.new(body)
		collector.speed = fill.speed
		collector.jump_velocity = -fill.jump_velocity
		collector.gravity = fill.gravity
		collector.grain = 14
		collector.depth = 3000
		await get_tree().physics_frame
		await get_tree().physics_frame
		for door: Area2D in doors:
			body.position = door.position
			same([room, collector.collect(doors)], [room, []])
		level.free()


func test_the_crypt_is_closed_furnished_and_in_one_piece() -> void:
	var fill := _fill_of(level_of("crypt/crypt"))
	fill.region = Rect2i(0, 0, 46, 40)
	var outcome := await fill.make_levels(1, "user://crypt", true)
	succeeds(outcome)
	var level := await _opened(outcome.scenes[0])
	var floors := _floors(level.find_child("FloorGridMap"))
	var furniture := level.find_child("Decorations").get_children()
	var spots := furniture.map(func(node: Node3D) -> Vector2i: return _spot(node.position))
	expect(floors.size() > 1000 and furniture.size() > 20, [floors.size(), furniture.size()])
	expect(spots.all(floors.keys().has), "all furniture stands on a floor")
	var walls := _walls(level.find_child("WallGridMap"))
	var inside := floors.keys().filter(func(at: Vector2i) -> bool: return not walls.has(at))
	var reached := _flooded(spots.filter(inside.has)[0], walls, 2 * floors.size())
	expect(reached.size() < 1.05 * inside.size(), "no wall has a gap")
	# Stairs that lead away are floors too.
	expect(reached.size() > 0.97 * inside.size(), [reached.size(), inside.size()])


func test_the_village_has_its_lawn_its_houses_and_its_people() -> void:
	var fill := _fill_of(level_of("village/village"))
	fill.region = Rect2i(0, 0, 56, 40)
	var outcome := await fill.make_levels(1, "user://village", true)
	succeeds(outcome)
	var level := await _opened(outcome.scenes[0])
	var map: TileMap = level.get_node("Tilemap")
	var original: TileMap = fill.sample.get_node("Tilemap")
	var lawn := original.get_cell_source_id(3, Vector2i.ZERO)
	expect(map.get_used_cells_by_id(3, lawn).size() > 0.9 * fill.region.get_area())
	expect(map.get_used_cells(0).size() > 0.1 * fill.region.get_area())
	for person: String in ["NinjaBlue", "Pig", "SamuraiGreen", "SamuraiBlue"]:
		expect(map.has_node(person), person)


func test_a_road_that_is_sketched_across_the_village_is_one_piece() -> void:
	var sample: TileMap = level_of("village/village").get_node("Tilemap")
	var map: TileMap = added(sample.duplicate(0))
	map.clear()
	var fill := filler(sample, Rect2i(0, 0, 44, 36), map)
	succeeds(await fill.fill())
	var before := Maps.cells(map)
	var road := []
	for index in 9 * 28:
		var along := floori(index / 9.0)
		road.append(Vector2i(6 + along + index % 3, 3 + along + floori(index % 9 / 3.0)))
	succeeds(await fill.paint(road, "dirt"))
	for along in 28:
		var ground := map.get_cell_tile_data(3, Vector2i(7 + along, 4 + along))
		same(map.tile_set.get_terrain_name(ground.terrain_set, ground.terrain), "dirt")
	var after := Maps.cells(map)
	for cell: Vector2i in before.keys().filter(
		func(at: Vector2i) -> bool: return absi(at.x - at.y - 3) > 12
	):
		same(after[cell], before[cell])


func _fill_of(level: Node) -> QollapseFill:
	var fill: QollapseFill = added(QollapseFill.new())
	fill.sample = level
	fill.entity_root = level
	fill.random_seed = 7
	fill.frame_budget = 100
	return fill


func _opened(path: String, without := []) -> Node:
	var level := added(load(path).instantiate())
	for title: String in without:
		if level.find_child(title):
			level.find_child(title).free()
	for frame in 3:
		await get_tree().physics_frame
	return level


# The lowest cell of each gap in the west and east walls.
func _doorways(map: TileMapLayer) -> Array:
	var found := []
	var bounds := map.get_used_rect()
	for x: int in [bounds.position.x, bounds.end.x - 1]:
		for y in range(bounds.position.y + 1, bounds.end.y - 1):
			var cells := [y - 1, y, y + 1].map(
				func(row: int) -> bool: return map.get_cell_source_id(Vector2i(x, row)) >= 0
			)
			if cells == [false, false, true]:
				found.append(Vector2i(x, y))
	return found


func _door(cell: Vector2i, level: Node) -> Area2D:
	var door := Levels.put(level, Area2D.new(), "Door", cell * 32 + Vector2i(16, 0))
	Levels.put(door, CollisionShape2D.new(), "Shape").shape = _box(Vector2(8, 8))
	return door


func _box(size: Vector2) -> Shape2D:
	var shape := RectangleShape2D.new()
	shape.size = size
	return shape


# Places are whole metres.
func _spot(point: Vector3) -> Vector2i:
	return Vector2i(Vector2(point.x, point.z).round())


func _floors(map: GridMap) -> Dictionary:
	var found := {}
	for cell in map.get_used_cells():
		for index in 25:
			found[_spot(map.map_to_local(cell)) + Vector2i(index % 5 - 2, floori(index / 5.0) - 2)] = true
	return found


# Walls are a metre thick. Doorways are open in the middle of each 4 metres, and stairs lead away.
func _walls(map: GridMap) -> Dictionary:
	var arms := {
		"corner": [Vector3.LEFT, Vector3.BACK],
		"Tsplit": [Vector3.LEFT, Vector3.RIGHT, Vector3.BACK],
		"crossing": [Vector3.LEFT, Vector3.RIGHT, Vector3.BACK, Vector3.FORWARD],
		"endcap": [Vector3.LEFT],
		"pillar": [],
	}
	var found := {}
	for cell in map.get_used_cells():
		var title := map.mesh_library.get_item_name(map.get_cell_item(cell))
		var points := []
		var kinds := arms.keys().filter(func(kind: String) -> bool: return kind in title)
		for arm: Vector3 in arms[kinds[0]] if kinds else [Vector3.LEFT, Vector3.RIGHT]:
			points += [Vector3.ZERO, arm, arm * 2]
		if title in ["wall_doorway", "wall_open_scaffold"]:
			points = points.filter(func(point: Vector3) -> bool: return point != Vector3.ZERO)
		elif title == "wall_doorway_Tsplit":
			points = [-4, -3, -2, -1, 1, 2, 3, 4].map(
				func(x: int) -> Vector3: return Vector3(x, 0, 0)
			)
			points += [Vector3(-2, 0, 1), Vector3(-2, 0, 2), Vector3(2, 0, 1), Vector3(2, 0, 2)]
		elif title in ["wall_doorway_sides", "stairs_walled"]:
			points = []
			for z: int in range(-2, 3) if "sides" in title else range(5):
				points += [Vector3(-2, 0, z), Vector3(2, 0, z)]
			points += (
				[] if "sides" in title else [Vector3(-1, 0, 2), Vector3(0, 0, 2), Vector3(1, 0, 2)]
			)
		for point: Vector3 in points:
			found[_spot(map.map_to_local(cell) + map.get_cell_item_basis(cell) * point)] = true
	return found


func _flooded(start: Vector2i, walls: Dictionary, most: int) -> Dictionary:
	var reached := {}
	var waiting := [start]
	for at: Vector2i in waiting:
		if not walls.has(at) and not reached.has(at) and reached.size() < most:
			reached[at] = true
			waiting.append_array(
				[at + Vector2i.LEFT, at + Vector2i.RIGHT, at + Vector2i.UP, at + Vector2i.DOWN]
			)
	return reached
