@tool
extends SubViewport
# A picture of a node, which it takes over. It is rendered once it is in the tree.

const Body := preload("../entities/body.gd")
const Maps := preload("../maps/maps.gd")
const Space := preload("../maps/space.gd")

const VIEWPOINT := Vector3(0.5, 1.1, 1)

var _bounds: AABB
var _is_flat := true


func _init(node: Node = null, pixels := Vector2i.ONE) -> void:
	size = pixels
	transparent_bg = true
	own_world_3d = true
	render_target_update_mode = UPDATE_DISABLED
	canvas_item_default_texture_filter = DEFAULT_CANVAS_ITEM_TEXTURE_FILTER_NEAREST
	if node == null:
		return
	node.set("visible", true)
	for each: Node in [node] + Maps.nodes_under(node):
		_is_flat = _is_flat and each is not Node3D
		# The editor would draw the shapes.
		if (
			each is Camera2D
			or each is CanvasLayer
			or each is CollisionShape2D
			or each is CollisionPolygon2D
		):
			each.set("enabled" if each is Camera2D else "visible", false)
	_bounds = Body.visible_bounds(node)
	add_child(node)


# Some tiles, drawn by a copy of their map. `tiles` has the tile for each cell.
static func of_tiles(like: QollapseMap, tiles: Dictionary, pixels: Vector2i) -> SubViewport:
	var copy := like._blank_copy()
	var map := like._over(Maps.of(copy, true)._parts()) if copy else null
	for cell: Vector3i in tiles if map else {}:
		map.set_tile(cell, tiles[cell])
	return new(copy, pixels)


func is_blank() -> bool:
	return not _bounds.has_surface()


func _ready() -> void:
	if is_blank():
		return
	if _is_flat:
		var zoom := minf(size.x / _bounds.size.x, size.y / _bounds.size.y)
		var centre := Space.flat(_bounds.get_center())
		canvas_transform = Transform2D(0, Vector2.ONE * zoom, 0, Vector2(size) / 2 - centre * zoom)
	else:
		_frame_in_space()
	# A map draws its cells at the end of a frame.
	await get_tree().process_frame
	render_target_update_mode = UPDATE_ONCE


func _frame_in_space() -> void:
	var camera := Camera3D.new()
	var sun := DirectionalLight3D.new()
	add_child(camera)
	add_child(sun)
	sun.rotation_degrees = Vector3(-55, 10, 0)
	var span := _bounds.size.length()
	camera.set_orthogonal(span * 0.9, span / 100, span * 4)
	camera.look_at_from_position(_bounds.get_center() + VIEWPOINT * span, _bounds.get_center())
	camera.environment = Environment.new()
	camera.environment.ambient_light_source = Environment.AMBIENT_SOURCE_COLOR
	camera.environment.ambient_light_color = Color(0.45, 0.45, 0.45)
	camera.make_current()
