extends CharacterBody2D
# A platformer's player under Godot's physics. It knows only left, right and a jump button, and
# finds the presses for each hop of a route by trying. Call it in a physics frame.

const JUMP_VELOCITY := -1000.0
const GRAVITY := 2100.0
const SPEED := 400.0
const SIZE := Vector2(40, 52)
const STEP := 1.0 / 60
const LONGEST_HOP := 150

var _map: TileMapLayer
var _presses := []


func _init(map: TileMapLayer) -> void:
	_map = map
	collision_mask = map.tile_set.get_physics_layer_collision_layer(0)
	var shape := CollisionShape2D.new()
	shape.shape = RectangleShape2D.new()
	shape.shape.size = SIZE
	add_child(shape)


# Where one unbroken run with the presses that were found ends.
func play(route: Array) -> Vector2i:
	var stands := route.filter(func(at: Vector2i) -> bool: return _is_solid(at + Vector2i.DOWN))
	_place(_map.map_to_local(stands[0]))
	var start := position
	var reached := 0
	while reached < stands.size() - 1:
		var next := _hop(stands, reached)
		if next < 0:
			break
		reached = next
	var found := _presses.duplicate()
	_place(start)
	for press: Array in found:
		_step(press[0], press[1])
	return _standing_on(route[-1]) if is_on_floor() else Vector2i.MIN


# The index of the place that it got to, or -1.
func _hop(stands: Array, from: int) -> int:
	var before := _presses.size()
	var origin := position
	for goal in range(from + 1, mini(from + 4, stands.size())):
		for held: int in [0, 60, 18, 12, 7, 4]:
			for run_up: float in [0.0, 0.7, 0.35, -0.2] if held else [0.0]:
				for delay: int in [0, 6, 12, 20] if held else [0]:
					_try(stands[from], stands[goal], run_up, held, delay)
					if is_on_floor() and _standing_on(stands[goal]) == stands[goal]:
						return goal
					_place(origin)
					_presses.resize(before)
	return -1


func _try(from: Vector2i, to: Vector2i, run_up: float, held: int, delay: int) -> void:
	var side: float = _map.tile_set.tile_size.x
	var take_off := _map.map_to_local(from).x + signi(to.x - from.x) * run_up * side
	for frame in 30 if held else 0:
		if absf(take_off - position.x) > 1:
			_step(_towards(take_off), false)
	for frame in LONGEST_HOP:
		var heading := _towards(_map.map_to_local(to).x) if frame >= delay else 0.0
		var was_at := position
		_step(heading, frame < held)
		if is_on_floor() and frame > delay and (position - was_at).length() < 0.1:
			return


func _step(heading: float, holds_jump: bool) -> void:
	var is_new_press: bool = holds_jump and not (_presses and _presses[-1][1])
	_presses.append([heading, holds_jump])
	velocity = Vector2(heading * SPEED, velocity.y + GRAVITY * STEP)
	if is_new_press and is_on_floor():
		velocity.y = JUMP_VELOCITY
	elif not holds_jump and velocity.y < 0:
		velocity.y *= 0.6
	move_and_slide()


func _place(at: Vector2) -> void:
	position = at
	velocity = Vector2.ZERO
	var count := _presses.size()
	while _presses.size() < count + 30 and (_presses.size() == count or not is_on_floor()):
		_step(0, false)
	_presses.resize(count)


func _towards(x: float) -> float:
	return clampf((x - position.x) / (SPEED * STEP), -1, 1)


# On a slope, its middle may lie in the solid cell.
func _standing_on(near: Vector2i) -> Vector2i:
	var cell := _map.local_to_map(position)
	return cell + Vector2i.UP if _is_solid(cell) and cell.y > near.y else cell


func _is_solid(cell: Vector2i) -> bool:
	var data := _map.get_cell_tile_data(cell)
	return data and data.get_collision_polygons_count(0) > 0
