@tool
extends RefCounted
# What the meshes of a floor plan mean for each place on its lattice: which of them reach into it,
# and whether one can stand there.

const Footprint := preload("footprint.gd")
const Names := preload("plan_names.gd")

# Walls tell the grid of the rooms only where there is no floor.
const WALLS_VOTE := 0.001

var _covers := {}
var _floors := {}
var _obstacles := {}
# How many meshes have each place within a module of their own size.
var _votes := {}
var _module := Rect2i(0, 0, 1, 1)
var _storey: float


# What stands less than `storey` above or below a floor is in the way there.
func _init(storey: float) -> void:
	_storey = storey


func add(
	at: Vector2i, height: float, layer: int, item: String, shape: Footprint, blocks: bool
) -> void:
	_covers.get_or_add(at, [])
	var module := Rect2i(Vector2(at).posmod(shape.width), Vector2i.ONE * shape.width)
	_votes[module] = _votes.get(module, 0.0) + (1.0 if shape.is_floor else WALLS_VOTE)
	_module = module if _votes[module] > _votes.get(_module, 0.0) else _module
	# Meshes that reach only the next cell can stand in for each other.
	var name := item if shape.reach() > 1 else ""
	for step: Vector2i in shape.covered:
		if step:
			_covers.get_or_add(at + step, []).append(Names.cover(layer, -step, name))
		if shape.is_floor:
			_floors[at + step] = minf(height, _floors.get(at + step, INF))
		elif blocks and shape.blocked.has(step):
			_obstacles.get_or_add(at + step, []).append(height)


func places() -> Array:
	return _covers.keys()


func has_floor() -> bool:
	return not _floors.is_empty()


# One can stand on the lowest floor of a place, unless a mesh of that storey is in the way.
func of(at: Vector2i) -> String:
	if not _covers.has(at):
		return Names.void_at(at - _module.position, _module.size.x)
	var is_near := func(height: float) -> bool: return absf(height - _floors[at]) < _storey
	return Names.covers(_covers[at], not _floors.has(at) or _obstacles.get(at, []).any(is_near))
