extends "../harness/scenario.gd"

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
