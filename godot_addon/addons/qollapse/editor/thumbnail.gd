@tool
extends SubViewport
# A picture of some tiles, drawn by a copy of their map. It is rendered once it is in the tree.

const Maps := preload("../maps/maps.gd")

const VIEWPOINT := Vector3(0.5, 1.1, 1)

var _copy: Node
var _tiles: Dictionary


# `tiles` has the tile for each cell.
func _init(map: QollapseMap = null, tiles := {}, pixels := Vector2i.ONE) -> void:
	size = pixels
	transparent_bg = true
	own_world_3d = true
	render_target_update_mode = UPDATE_DISABLED
	_copy = map._blank_copy() if map else null
	_tiles = tiles
	if _copy:
		_copy.show()
		add_child(_copy)


func _ready() -> void:
	var map := Maps.of(_copy)
	if map == null or _tiles.is_empty():
		return
	var bounds := AABB(map._corners(_tiles.keys()[0])[0], Vector3.ZERO)
	for cell: Vector3i in _tiles:
		map.set_tile(cell, _tiles[cell])
		for corner in map._corners(cell):
			bounds = bounds.expand(corner)
	if _copy is Node3D:
		_frame_in_space(bounds.expand(bounds.end + Vector3.UP * _copy.cell_size.y))
	else:
		var zoom := minf(size.x / bounds.size.x, size.y / bounds.size.y)
		var centre := Vector2(bounds.get_center().x, bounds.get_center().y)
		canvas_transform = Transform2D(0, Vector2.ONE * zoom, 0, Vector2(size) / 2 - centre * zoom)
	# A map draws its cells at the end of a frame.
	await get_tree().process_frame
	render_target_update_mode = UPDATE_ONCE


func _frame_in_space(bounds: AABB) -> void:
	var camera := Camera3D.new()
	var sun := DirectionalLight3D.new()
	add_child(camera)
	add_child(sun)
	sun.rotation_degrees = Vector3(-55, 10, 0)
	var span := bounds.size.length()
	camera.set_orthogonal(span * 0.9, span / 100, span * 4)
	camera.look_at_from_position(bounds.get_center() + VIEWPOINT * span, bounds.get_center())
	camera.environment = Environment.new()
	camera.environment.ambient_light_source = Environment.AMBIENT_SOURCE_COLOR
	camera.environment.ambient_light_color = Color(0.45, 0.45, 0.45)
