@tool
class_name QollapseRoute
extends QollapseControl
## The player can get from each stop to the next. The editor's Route tool places the stops.
##
## For walking, [member tiles] are those to walk on: if empty, all without collision. For jumping,
## they are the solid ones: if empty, all with collision. [member QollapseOutcome.route] has one way
## through. In a [QollapseWorld] it has no stops, and the player can jump on east for ever.

## How the player gets about.
enum Movement {
	AUTO,  ## [constant JUMP] if a jump is set or the sample has a ground, and else [constant WALK].
	WALK,  ## From a cell to its neighbour.
	JUMP,  ## In a side view. The player is as large as [member QollapseGenerator.body].
	LOOP,  ## The tiles form one closed track with no branches. It needs no stops.
}

const _Jump := preload("jump.gd")
const _Play := preload("play.gd")
const _JUMPING: Array[String] = ["jump_velocity", "gravity", "speed", "rise", "reach", "headroom"]

## How the player gets about.
@export var movement := Movement.AUTO:
	set(value):
		movement = value
		notify_property_list_changed()
		emit_changed()
## The stops in order, on a flat target. For jumping, each is a place to stand.
@export var stops: Array[Vector2i] = []:
	set(value):
		stops = value
		emit_changed()
## The stops in a [GridMap].
@export var stops_3d: Array[Vector3i] = []:
	set(value):
		stops_3d = value
		emit_changed()
## For a model with sockets: a step crosses only sides that have one of these.
@export var sockets := PackedStringArray()

@export_group("Jump")
## The player's upward speed at the start of a jump. Its sign is ignored.
@export_range(0, 2000, 1, "or_greater", "or_less", "suffix:px/s") var jump_velocity := 400.0
## The player's gravity. With 0, it is the project's default.
@export_range(0, 5000, 1, "or_greater", "suffix:px/s²") var gravity := 0.0
## The player's sideways speed.
@export_range(0, 2000, 1, "or_greater", "suffix:px/s") var speed := 300.0
## How many cells a jump rises. With -1, that is worked out from the three above.
@export_range(-1, 16, 1, "or_greater") var rise := -1
## How many cells a jump goes sideways. With -1, that is worked out too.
@export_range(-1, 16, 1, "or_greater") var reach := -1
## Whether a jump over a gap needs a free cell above the player's head, as a real arc does.
@export var headroom := true


func _validate_property(property: Dictionary) -> void:
	var walks := movement in [Movement.WALK, Movement.LOOP]
	if property["name"] in _JUMPING and walks:
		property["usage"] &= ~PROPERTY_USAGE_EDITOR
	elif property["name"] == "sockets" and movement == Movement.JUMP:
		property["usage"] &= ~PROPERTY_USAGE_EDITOR


## The rise and the reach, as x and y, on cells of this size in pixels. The reach is four fifths
## of how far the player gets before falling below the highest ledge, so both hold in one jump.
func get_jump(cell_size: Vector2) -> Vector2i:
	return _Jump.in_cells(_Jump.numbers_of(self), cell_size)


func _mistake() -> String:
	return ""


func _is_unfinished() -> bool:
	return movement != Movement.LOOP and stops.size() + stops_3d.size() < 2


func _has_own_jump() -> bool:
	return _Jump.numbers_of(self) != _Jump.numbers_of(QollapseRoute.new())


func _jumps(is_side_view: bool) -> bool:
	var is_chosen := movement == Movement.AUTO and (is_side_view or _has_own_jump())
	return movement == Movement.JUMP or is_chosen


func _add_to(setting: _Setting) -> void:
	if _is_unfinished() and setting.box:
		return
	var map := setting.palette.map
	var route := {"stops": [], "loop": movement == Movement.LOOP}
	for stop: Variant in Array(stops) + Array(stops_3d):
		var positions := setting.positions_of([stop], true)
		if positions.is_empty():
			setting.refuse(
				"The route's stop at %s lies outside the region. Move it." % stop, [stop]
			)
			return
		setting.hold(stop)
		route["stops"].append({"at": positions[0]})
	var is_recent := setting.node._reading_version() > 2
	var shared := _Play.jump_of(setting.node) if is_recent else {}
	var jumps := movement == Movement.JUMP or (movement == Movement.AUTO and setting.is_side_view)
	if is_recent:
		jumps = _jumps(
			setting.is_side_view or shared or setting.node.play == QollapseGenerator.Play.JUMP
		)
		route.merge(
			_Play.moving(setting, setting.node) if movement != Movement.LOOP and not sockets else {}
		)
	if jumps:
		var numbers := shared if shared and not _has_own_jump() else _Jump.numbers_of(self)
		var jump := _Jump.in_cells(numbers, map._cell_size())
		route["jump"] = [jump.x, jump.y]
		route["headroom"] = headroom and setting.box != null
	if sockets and not jumps:
		route["walkSockets"] = sockets
	else:
		var names := setting.palette.select(tiles) if tiles else setting.palette.by_collision(jumps)
		if names.is_empty():
			var why := (
				"Collision does not tell which tiles %s. Pick the Tiles of the route in "
				+ "Controls."
			)
			setting.refuse(why % ("are solid" if jumps else "can be walked on"))
		route["solid" if jumps else "walk"] = names
	setting.message.get_or_add("routes", []).append(route)
