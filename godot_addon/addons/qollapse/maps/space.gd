@tool
extends RefCounted
# Where nodes lie, in or out of the tree. A 2D node lies in the plane z = 0, so that one piece of
# code serves both kinds.


static func has_place(node: Node) -> bool:
	return node is Node2D or node is Node3D or node is Control


# A node's transform, seen from its parent.
static func local(node: Node) -> Transform3D:
	if node is Node3D:
		return node.transform
	if not has_place(node):
		return Transform3D.IDENTITY
	var plane: Transform2D = node.get_transform()
	return Transform3D(lift(plane.x), lift(plane.y), Vector3.BACK, lift(plane.origin))


# Its global transform. `parents` has those of nodes that are yet to be added.
static func pose(node: Node, parents := {}) -> Transform3D:
	if not has_place(node) or node.top_level:
		return local(node)
	return pose(parents.get(node, node.get_parent()), parents) * local(node)


# Leaves rotation and scale as they were typed where it can: a game may flip by scale.x = -1.
static func set_local(node: Node, to: Transform3D) -> void:
	if node is Control or to.basis.is_equal_approx(local(node).basis):
		node.position += like(node.position, to.origin - local(node).origin)
	elif node is Node3D:
		node.transform = to
	else:
		node.transform = Transform2D(flat(to.basis.x), flat(to.basis.y), flat(to.origin))


static func lift(point: Variant) -> Vector3:
	return Vector3(point) if point is Vector3 or point is Vector3i else Vector3(point.x, point.y, 0)


static func flat(point: Vector3) -> Vector2:
	return Vector2(point.x, point.y)


# A point with as many axes as the example.
static func like(example: Variant, point: Vector3) -> Variant:
	if example is Vector3:
		return point
	return flat(point)
