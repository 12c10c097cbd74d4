extends SceneTree
# Writes down the worlds of two real scenes, and runs east through the knight's. Prints JSON.

const SCENES := {"village": "res://village/village.tscn", "scenes-town": "res://town.tscn"}
const JUMP_VELOCITY := -300.0
const SPEED := 130.0
const GRAVITY := 980.0
const STEP := 1.0 / 60
const LONGEST_HOP := 120

var _player := CharacterBody2D.new()
var _map: Node2D


func _initialize() -> void:
	await process_frame
	for title: String in SCENES:
		for version: int in [2, 3]:
			var world := _world(SCENES[title])
			world.world_version = version
			world.detect_side_view = false
			world.set_process(false)
			var outcome := await world.bake("res://%s%d" % [title, version], Rect2i(0, 0, 1, 1))
			assert(outcome.ok, outcome.message)
	var columns := OS.get_environment("COLUMNS_TO_RUN").to_int()
	print("RESULT ", JSON.stringify(await _run_east(columns)))
	quit()


func _world(path: String) -> QollapseWorld:
	var scene: Node = load(path).instantiate()
	var world := QollapseWorld.new()
	world.sample = scene if scene is TileMap else scene.find_children("*", "TileMap")[0]
	world.entity_root = scene
	world.target = world.sample.duplicate(0)
	world.target.clear()
	for child in world.target.get_children():
		child.free()
	world.random_seed = 1
	scene.position.y = -100_000
	for node: Node in [scene, world.target, world]:
		root.add_child(node)
	return world


# The player knows only left, right and a jump of one height, and finds the presses by trying.
func _run_east(columns: int) -> Dictionary:
	var world := _world("res://knight/knight.tscn")
	world.jump_velocity = JUMP_VELOCITY
	world.speed = SPEED
	world.frame_budget = 100
	world.follow = _player
	_map = world.target
	var shape := CollisionShape2D.new()
	shape.shape = CircleShape2D.new()
	shape.shape.radius = 5
	_player.add_child(shape)
	root.add_child(_player)
	_player.global_position = await world.get_start()
	var first := _cell()
	var stuck := false
	while _cell().x < first.x + columns and not stuck:
		await world.load_area(Rect2i(_cell().x - 8, 0, 72, 1))
		await physics_frame
		await physics_frame
		var chunk: Vector2i = world.get_chunk_at(_player.global_position)
		var way := world.get_route(chunk) + world.get_route(chunk + Vector2i.RIGHT)
		var until := _cell().x + 16
		while _cell().x < until and not stuck:
			stuck = not _hop(way.filter(func(at: Vector2i) -> bool: return at.x > _cell().x))
	return {"columns": _cell().x - first.x, "at": str(_cell())}


# Gets to one of the next cells of the way that has a floor.
func _hop(way: Array) -> bool:
	for frame in 10:
		_step(0, false)
	var origin := _player.global_position
	var from := _cell()
	for goal: Vector2i in way.slice(0, 16):
		for run_up: float in [INF, 0.0, 6.0, 9.0, -3.0]:
			for delay: int in [0, 8, 14] if run_up < INF else [0]:
				_try(from, goal, run_up, delay)
				if _player.is_on_floor() and _cell() == goal:
					return true
				_player.global_position = origin
				_step(0, false)
				_player.velocity = Vector2.ZERO
				_step(0, false)
	return false


# With an endless run-up, it never jumps.
func _try(from: Vector2i, goal: Vector2i, run_up: float, delay: int) -> void:
	for frame in 12 if run_up < INF else 0:
		_step(_towards(_centre(from) + run_up), false)
	for frame in LONGEST_HOP:
		var was_at := _player.global_position
		_step(_towards(_centre(goal)) if frame >= delay else 0.0, frame == 0 and run_up < INF)
		var is_still := _player.global_position.distance_to(was_at) < 0.1
		if _player.is_on_floor() and frame > delay and is_still:
			return


func _step(heading: float, jumps: bool) -> void:
	_player.velocity = Vector2(heading * SPEED, _player.velocity.y + GRAVITY * STEP)
	if jumps and _player.is_on_floor():
		_player.velocity.y = JUMP_VELOCITY
	_player.move_and_slide()


func _towards(x: float) -> float:
	return clampf((x - _player.global_position.x) / (SPEED * STEP), -1, 1)


func _centre(cell: Vector2i) -> float:
	return _map.to_global(_map.map_to_local(cell)).x


func _cell() -> Vector2i:
	return _map.local_to_map(_map.to_local(_player.global_position))
