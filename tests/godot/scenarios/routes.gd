extends "../harness/scenario.gd"

const Collector := preload("../harness/collector.gd")
const Levels := preload("../harness/levels.gd")
const Player := preload("../harness/player.gd")

const ROOMS := ["1111111", "1000101", "1000001", "1000101", "1101111", "1000001", "1111111"]


func test_a_character_body_finishes_ten_of_ten_platformer_levels() -> void:
	var sample: TileMapLayer = project_map("platformer")
	sample.enabled = false
	var route := QollapseRoute.new()
	route.stops = [Vector2i(3, 11), Vector2i(56, 9)]
	route.jump_velocity = Player.JUMP_VELOCITY
	route.gravity = Player.GRAVITY
	route.speed = Player.SPEED
	for random_seed in 10:
		var fill := filler(sample, Rect2i(0, 0, 60, 24))
		fill.controls = [route]
		fill.random_seed = random_seed
		var outcome := await fill.fill()
		succeeds(outcome)
		if not outcome.ok:
			return
		same([outcome.route[0], outcome.route[-1]], Array(route.stops))
		var player: Player = added(Player.new(fill.target))
		for frame in 3:
			await get_tree().physics_frame
		same([random_seed, player.play(outcome.route)], [random_seed, route.stops[-1]])
		player.free()
		fill.target.free()


func test_rise_and_reach_follow_from_the_players_physics() -> void:
	var route := QollapseRoute.new()
	route.jump_velocity = -300
	route.gravity = 900
	route.speed = 120
	# It tops out at 50 pixels, and is back at 32 after 0.53 seconds.
	same(route.get_jump(Vector2(15, 16)), Vector2i(2, 3))
	route.rise = 1
	route.reach = 7
	same(route.get_jump(Vector2(15, 16)), Vector2i(1, 7))


func test_a_walk_keeps_off_the_tiles_with_collision() -> void:
	var fill := filler(drawn(ROOMS), Rect2i(-10, 5, 24, 16))
	var stops: Array[Vector2i] = [Vector2i(-8, 7), Vector2i(11, 18), Vector2i(11, 7)]
	fill.controls = [control(QollapseRoute, [], {"stops": stops})]
	fails(await fill.fill(), "bad-input", "Collision does not tell which tiles can be walked on")
	fill.sample.tile_set.add_physics_layer()
	fill.sample.tile_set.get_source(0).get_tile_data(Vector2i(1, 0), 0).add_collision_polygon(0)
	var way := (await fill.fill()).route
	expect(stops.all(way.has) and way == fill.route, way)
	for index in way.size():
		same(fill.target.get_cell_atlas_coords(way[index]).x, 0)
		expect(index == 0 or way[index].distance_squared_to(way[index - 1]) == 1)
	var around: Array[Vector2i] = []
	around.assign(fill.target.get_surrounding_cells(stops[1]))
	fill.controls.append(control(QollapsePin, ["0:1:0"], {"cells": around}))
	fails(await fill.fill(), "impossible", "The route can't reach its stop at (11, 18)")
	fill.region.size.x = 12
	fails(await fill.fill(), "bad-input", "stop at (11, 18) lies outside the region")


func test_a_route_with_a_jump_jumps_from_a_drawn_ledge_beside_the_region() -> void:
	var sample := _ledges()
	var fill := filler(sample, Rect2i(0, 0, 24, 10))
	for x in range(-6, -1):
		fill.target.set_cell(Vector2i(x, 6), 0, Vector2i(1, 0))
	var stops: Array[Vector2i] = [Vector2i(-4, 5), Vector2i(21, 4)]
	fill.controls = [
		control(QollapseRoute, [], {"stops": stops, "jump_velocity": 300, "speed": 150})
	]
	var outcome := await fill.fill()
	succeeds(outcome)
	same([outcome.route.front(), outcome.route.back()], Array(stops))
	var flown := 0
	for cell: Vector2i in outcome.route:
		flown = 0 if fill.target.get_cell_source_id(cell + Vector2i.DOWN) >= 0 else flown + 1
		expect(flown < 14, outcome.route)
	same(fill.target.get_cell_source_id(stops[1] + Vector2i.DOWN), 0)


func test_the_jump_is_read_from_the_players_script_and_bounds_what_can_be_collected() -> void:
	var level := added(Node2D.new())
	var map := _ledges()
	map.reparent(level)
	var script := GDScript.new()
	script.source_code = "extends CharacterBody2D\nconst SPEED = 130\nconst JUMP_VELOCITY = -300"
	script.reload()
	var player := Levels.put(level, script.new(), "Player", Vector2(24, 58))
	var coin := Levels.put(level, Area2D.new(), "Coin", Vector2(200, 40))
	for node: Node in [player, coin]:
		Levels.put(node, CollisionShape2D.new(), "Shape").shape = CircleShape2D.new()
		node.get_child(0).shape.radius = 5
	var fill := filler(map, Rect2i(0, 40, 36, 10))
	fill.entity_root = level
	var outcome := await fill.fill()
	var is_play := func(note: QollapseNote) -> bool: return note.kind == "play"
	same(outcome.notes.filter(is_play)[0].details["jump"], "2,3")
	var too_high := Levels.put(fill.target, coin.duplicate(), "High", Vector2(0, 500))
	for frame in 3:
		await get_tree().physics_frame
	var collector := Collector.new(fill.target.get_node("Player"))
	collector.depth = 900
	same(collector.collect([fill.target.get_node("Coin"), too_high]), [too_high])


func test_a_race_track_is_one_loop() -> void:
	var fill := filler(project_map("racing"), Rect2i(0, 0, 20, 20), added(GridMap.new()))
	var track := ["track-straight", "track-corner", "track-finish"]
	fill.controls = [control(QollapseRoute, track, {"movement": QollapseRoute.Movement.LOOP})]
	var outcome := await fill.fill()
	succeeds(outcome)
	var pieces := [3, 4, 6].map(
		func(item: int) -> int: return fill.target.get_used_cells_by_item(item).size()
	)
	same(
		[outcome.route[0], outcome.route.size() - 1],
		[outcome.route[-1], pieces[0] + pieces[1] + pieces[2]]
	)


func _ledges() -> TileMapLayer:
	var rows := ["......11", "", "", "...........1111", "1111....11.......11", ".....11", ""]
	return drawn(rows + ["..111......111"], Levels.tile_set())
