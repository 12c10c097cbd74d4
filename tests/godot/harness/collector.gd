extends RefCounted
# Collects things in a side view under Godot's physics. It knows only the scene, and left, right and
# a jump button. It finds the presses by trying, and then plays them in one unbroken run.
# Call it in a physics frame.

const STEP := 1.0 / 60
const LONGEST_HOP := 150
# Frames before the player steers in a jump, and frames for which it then does.
const JUMPS := [
	[0, 9], [0, 17], [0, 25], [0, 32], [0, 99], [9, 9], [9, 17], [9, 99], [15, 8], [15, 99]
]
# A jump is tried only when no walk leads this many pixels nearer.
const RELUCTANCE := 40

var speed := 130.0
var jump_velocity := -300.0
var gravity := 980.0
# Places to stand are told apart by this many pixels.
var grain := 6.0
# Below this, the player is dead.
var depth := INF
var _player: CharacterBody2D
var _shape: CollisionShape2D
var _wanted: Array
var _touched := {}
var _is_playing := false


func _init(player: CharacterBody2D) -> void:
	_player = player
	_shape = player.find_children("*", "CollisionShape2D")[0]


# Gives the areas that it did not touch.
func collect(areas: Array) -> Array:
	var start := _player.global_position
	var hops := []
	var fewest := areas.size()
	# What it could not get to from where it was, it fetches first next time.
	var first := []
	for attempt in areas.size():
		_wanted = areas.duplicate()
		var planned := _plan(start, first)
		if _wanted.size() < fewest:
			hops = planned
			fewest = _wanted.size()
		if _wanted.is_empty() or _wanted.any(first.has):
			break
		first = _wanted + first
	_is_playing = true
	_touched = {}
	_stand(start)
	for hop: Array in hops:
		_hop(hop)
	return areas.filter(func(area: Area2D) -> bool: return not _touched.has(area))


func _plan(start: Vector2, first: Array) -> Array:
	var hops := []
	_stand(start)
	while _wanted:
		var from := _player.global_position
		var urgent := first.filter(_wanted.has)
		var way := _search(from, urgent.slice(0, 1) if urgent else _wanted)
		if way.is_empty():
			break
		_touched = {}
		_player.global_position = from
		for hop: Array in way:
			_hop(hop)
		hops += way
		if _touched.is_empty():
			break
		_wanted = _wanted.filter(func(area: Area2D) -> bool: return not _touched.has(area))
	return hops


# The hops to a safe landing after one of these, nearest places first.
func _search(from: Vector2, areas: Array) -> Array:
	var waiting := [[0.0, from, [], false]]
	var seen := {Vector2i((from / grain).round()): true}
	while waiting:
		var state: Array = waiting.pop_back()
		if not state[3]:
			_queue(waiting, [state[0] - RELUCTANCE, state[1], state[2], true])
		for hop: Array in _hops(state[3]):
			_touched = {}
			_player.global_position = state[1]
			if not _hop(hop):
				continue
			if areas.any(_touched.keys().has):
				return state[2] + [hop]
			var at := _player.global_position
			if not seen.has(Vector2i((at / grain).round())):
				seen[Vector2i((at / grain).round())] = true
				var near: float = (
					areas
					. map(func(area: Area2D) -> float: return area.global_position.distance_to(at))
					. min()
				)
				_queue(waiting, [-near, at, state[2] + [hop], false])
	return []


# Each is [heading, whether it jumps, frames before steering, frames of steering].
func _hops(jumps: bool) -> Array:
	var hops := [[0, true, 0, 1]] if jumps else []
	for heading: int in [-1, 1]:
		for timing: Array in JUMPS + [[0, 14, 0], [0, 26, 0]] if jumps else [[0, 5]]:
			hops.append([heading, jumps and timing.size() == 2] + timing.slice(0, 2))
	return hops


# Tells whether the player ends up standing.
func _hop(hop: Array) -> bool:
	_stand(_player.global_position)
	_player.velocity.y = jump_velocity if hop[1] else 0.0
	var has_flown := false
	for frame in LONGEST_HOP:
		var steers: bool = frame >= hop[2] and frame < hop[2] + hop[3]
		_player.velocity.x = hop[0] * speed if steers else 0.0
		_player.move_and_slide()
		_player.velocity.y += 0.0 if _player.is_on_floor() else gravity * STEP
		_feel()
		if _player.global_position.y > depth:
			return false
		has_flown = has_flown or not _player.is_on_floor()
		if _player.is_on_floor() and (has_flown or frame + 1 >= hop[2] + hop[3]):
			return true
	return false


# While it only tries, it asks the physics server about near things alone.
func _feel() -> void:
	var at := _shape.global_position
	var is_near := _is_playing
	for area: Area2D in _wanted:
		is_near = is_near or area.global_position.distance_squared_to(at) < 900
	if is_near:
		var query := PhysicsShapeQueryParameters2D.new()
		query.shape = _shape.shape
		query.transform = _shape.global_transform
		query.collide_with_areas = true
		query.collide_with_bodies = false
		for hit in _player.get_world_2d().direct_space_state.intersect_shape(query):
			if _is_playing or hit["collider"] in _wanted:
				_touched[hit["collider"]] = true


# Lets go of all buttons until the player stands still.
func _stand(at: Vector2) -> void:
	_player.global_position = at
	_player.velocity = Vector2.ZERO
	for frame in LONGEST_HOP:
		_player.velocity = Vector2(0, _player.velocity.y + gravity * STEP)
		_player.move_and_slide()
		if _player.is_on_floor():
			break


static func _queue(waiting: Array, state: Array) -> void:
	var is_before := func(one: Array, other: Array) -> bool: return one[0] < other[0]
	waiting.insert(waiting.bsearch_custom(state, is_before), state)
