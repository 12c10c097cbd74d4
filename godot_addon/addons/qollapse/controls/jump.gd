@tool
extends RefCounted
# A player's jump in whole cells.

# A jump must clear a ledge by this much of a cell.
const CLEARANCE := 0.2
# The share of its length that a jump keeps in hand, since a low ceiling cuts it short.
const SPARE := 0.2
# That of Godot's template for a CharacterBody2D.
const USUAL_VELOCITY := 400.0
# A speed that is not known, as a share of the jump velocity. Few players are slower, and a guess
# that is too low only makes a level easier.
const SLOW := 0.4


# The rise and the reach, as x and y. The reach is four fifths of how far the player gets before
# falling below the highest ledge, so both hold in one jump. `numbers` has jump_velocity, gravity
# and speed, which are 0 where they are not known, and rise and reach, which are -1 then.
static func in_cells(numbers: Dictionary, cell_size: Vector2) -> Vector2i:
	var pull: float = numbers["gravity"]
	if pull <= 0:
		pull = ProjectSettings.get_setting("physics/2d/default_gravity", 980.0)
	var upwards := absf(numbers["jump_velocity"])
	var top := upwards * upwards / (2 * pull)
	var rise: int = numbers["rise"]
	rise = rise if rise >= 0 else maxi(floori(top / cell_size.y - CLEARANCE), 0)
	var seconds := upwards / pull + sqrt(2 * maxf(top - rise * cell_size.y, 0) / pull)
	var reach: int = numbers["reach"]
	reach = reach if reach >= 0 else floori(numbers["speed"] * seconds * (1 - SPARE) / cell_size.x)
	return Vector2i(rise, maxi(reach, 1))


static func numbers_of(object: Object) -> Dictionary:
	var numbers := {}
	for name: String in ["jump_velocity", "gravity", "speed", "rise", "reach"]:
		numbers[name] = object.get(name)
	return numbers


# What a player's script says of them, as a constant such as JUMP_VELOCITY or an exported variable.
static func in_script_of(player: Node) -> Dictionary:
	var constants: Dictionary = (
		player.get_script().get_script_constant_map() if player.get_script() else {}
	)
	var found := {}
	for name: String in ["jump_velocity", "gravity", "speed"]:
		var value: Variant = constants.get(name.to_upper(), player.get(name))
		if value is float or value is int:
			found[name] = float(value)
	return found
