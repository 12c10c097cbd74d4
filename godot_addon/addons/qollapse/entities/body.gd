@tool
extends RefCounted
# What a node's collision shapes, or else its pictures, tell of it.

const Space := preload("../maps/space.gd")

# The global corners of the room that it takes. A marker has none.
var corners := PackedVector3Array()
# The schema's Entity.words.
var words := PackedStringArray()
var is_visible := false
# Whether it has a shape with no end, as a kill zone may.
var is_endless := false
var _nodes: Array[Node]


func _init(node: Node) -> void:
	_nodes = [node]
	_nodes.append_array(node.find_children("*", "", true, false))
	var shapes := _nodes.filter(_is_shape)
	var own := shapes.filter(func(shape: Node) -> bool: return shape.get_parent() == node)
	var solid := shapes.filter(func(shape: Node) -> bool: return _is_solid(shape.get_parent()))
	var pictures := _nodes.filter(func(each: Node) -> bool: return _picture_box(each).has_surface())
	is_visible = not pictures.is_empty()
	var is_area := node is Area2D or node is Area3D
	for parts: Array in [solid if is_area else [], own, solid, pictures, shapes]:
		for part: Node in parts if corners.is_empty() else []:
			var box := _shape_box(part) if part in shapes else _picture_box(part)
			for nth in 8:
				corners.append(Space.pose(part) * box.get_endpoint(nth))
	is_endless = shapes.any(_has_no_end)
	_name_it(node, solid)


# The global box around all that a node shows.
static func visible_bounds(node: Node) -> AABB:
	var bounds := AABB()
	for each: Node in [node] + node.find_children("*", "", true, false):
		var box := Space.pose(each) * _picture_box(each)
		if box.has_surface() and each.visible and each is not Control:
			bounds = bounds.merge(box) if bounds.has_surface() else box
	return bounds


func _name_it(node: Node, solid: Array) -> void:
	words = PackedStringArray(node.get_groups().filter(_is_own_group))
	words.sort()
	if _nodes.any(
		func(each: Node) -> bool: return each is CharacterBody2D or each is CharacterBody3D
	):
		words.append("character")
		if node is CharacterBody2D and node.motion_mode == CharacterBody2D.MOTION_MODE_FLOATING:
			words.append("top-down")
		if _nodes.any(func(each: Node) -> bool: return each is Camera2D or each is Camera3D):
			words.append("player")
	elif solid:
		var is_one_way := func(shape: Node) -> bool: return shape.get("one_way_collision") == true
		words.append("one-way" if solid.all(is_one_way) else "collides")


static func _is_own_group(group: StringName) -> bool:
	return not group.begins_with("_")


static func _is_solid(node: Node) -> bool:
	return node is PhysicsBody2D or node is PhysicsBody3D


static func _is_shape(node: Node) -> bool:
	if node is CollisionShape2D or node is CollisionShape3D:
		return node.shape and not node.disabled
	return (node is CollisionPolygon2D or node is CollisionPolygon3D) and not node.disabled


static func _has_no_end(node: Node) -> bool:
	return node.get("shape") is WorldBoundaryShape2D or node.get("shape") is WorldBoundaryShape3D


static func _shape_box(node: Node) -> AABB:
	if node is CollisionShape2D:
		return _lifted(node.shape.get_rect())
	if node is CollisionShape3D:
		return node.shape.get_debug_mesh().get_aabb()
	return _around(node.polygon)


static func _picture_box(node: Node) -> AABB:
	if node is GeometryInstance3D:
		return node.get_aabb()
	if node is Polygon2D:
		return _around(node.polygon)
	if node is Control:
		return _lifted(Rect2(Vector2.ZERO, node.size))
	if node is Sprite2D and node.texture:
		return _lifted(node.get_rect())
	if node is AnimatedSprite2D and node.sprite_frames:
		var frames: SpriteFrames = node.sprite_frames
		if frames.has_animation(node.animation) and frames.get_frame_count(node.animation):
			var picture := frames.get_frame_texture(node.animation, 0)
			var size := picture.get_size() if picture else Vector2.ZERO
			return _lifted(Rect2(node.offset - size / 2 * int(node.centered), size))
	if (node is TileMapLayer or node is TileMap) and node.tile_set:
		return _layer_box(node)
	return _grid_box(node) if node is GridMap else AABB()


static func _layer_box(map: Node2D) -> AABB:
	var used: Rect2i = map.get_used_rect()
	var last := used.end - Vector2i.ONE
	var ends := [
		used.position, last, Vector2i(used.position.x, last.y), Vector2i(last.x, used.position.y)
	]
	var size := Space.lift(map.tile_set.tile_size)
	var centres := _around(ends.map(map.map_to_local))
	return AABB(centres.position - size / 2, centres.size + size) if used.has_area() else AABB()


static func _grid_box(map: GridMap) -> AABB:
	var bounds := AABB()
	var library := map.mesh_library
	for id in library.get_item_list() if library else PackedInt32Array():
		for cell: Vector3i in map.get_used_cells_by_item(id) if library.get_item_mesh(id) else []:
			var pose := Transform3D(map.get_cell_item_basis(cell), map.map_to_local(cell))
			var box := (
				pose * library.get_item_mesh_transform(id) * library.get_item_mesh(id).get_aabb()
			)
			bounds = bounds.merge(box) if bounds.has_surface() else box
	return bounds


static func _around(points: PackedVector2Array) -> AABB:
	var rect := Rect2(points[0], Vector2.ZERO) if points else Rect2()
	for point in points:
		rect = rect.expand(point)
	return _lifted(rect)


static func _lifted(rect: Rect2) -> AABB:
	return AABB(Space.lift(rect.position), Space.lift(rect.size))
