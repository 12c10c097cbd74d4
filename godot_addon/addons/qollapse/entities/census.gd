@tool
extends RefCounted
# Sorts the nodes under an Entity Root into the level's frame, its entities and its fixtures.
#
# The frame is the maps and the nodes that only hold others. A fixture serves the whole level, as a
# kill zone, a camera or a HUD does.

const Body := preload("body.gd")
const Box := preload("../maps/box.gd")
const Maps := preload("../maps/maps.gd")
const Space := preload("../maps/space.gd")

# A node this many cells off a sample still belongs to it, such as a player who drops in.
const NEAR := 4
# The share of a sample's width or height from which a node is a backdrop, and the same for one that
# shows nothing, such as a kill zone under the part of the sample that is played.
const WIDE := 0.8
const WIDE_UNSEEN := 0.4
const FIXTURES: Array[String] = [
	"Camera2D",
	"Camera3D",
	"CanvasModulate",
	"DirectionalLight2D",
	"DirectionalLight3D",
	"Parallax2D",
]


class Entity:
	var node: Node
	var kind: String
	var body: Body
	# The index of the sample that it lies on, and the cell there that it stands in.
	var sample := -1
	var cell: Vector3i
	# In the space of that sample's map.
	var room: AABB


# The nearest node that has the root and the first sample under it. Sources count from there.
var top: Node
var entities: Array[Entity] = []
# These two are those of the first sample's level, in the order of the tree.
var frame: Array[Node] = []
var fixtures: Array[Node] = []
# The maps that are no part of a sample.
var other_maps: Array[Node] = []
var maps: Array
var _boxes: Array
var _ignored: Array


# `boxes` has the bounds of each map's sample on its lattice. With none, a sample has no end.
func _init(root: Node, samples: Array, boxes: Array, ignored := []) -> void:
	maps = samples
	_boxes = boxes
	_ignored = ignored
	top = root if is_instance_valid(root) else maps[0]._node
	while not _has(top, maps[0]._node) and top.get_parent():
		top = top.get_parent()
	_visit(top, root if is_instance_valid(root) else null, range(maps.size()))
	var kinds := entities.map(func(each: Entity) -> String: return each.kind)
	for each in entities:
		if each.sample < 0 and kinds.count(each.kind) == 1 and not each.body.is_visible:
			fixtures.append(each.node)
	entities = entities.filter(func(each: Entity) -> bool: return each.sample >= 0)


func source_of(node: Node) -> String:
	return "" if node == top else String(top.get_path_to(node)).replace("@", "_")


func is_alive() -> bool:
	var nodes: Array = frame + fixtures
	return nodes.all(is_instance_valid) and maps[0]._is_alive()


# The entities that another root would give.
func under(root: Node) -> Array[Entity]:
	return get_script().new(root, maps, _boxes, _ignored).entities


# Those of the first sample.
func cells() -> Array:
	var frame_of_map: QollapseMap._Frame = maps[0]._frame
	return maps[0].get_used_cells().filter(
		func(cell: Vector3i) -> bool: return _boxes[0].has(frame_of_map.to_lattice(cell))
	)


# Whether a node is a sample, one of its maps, or above one.
func is_anchor(node: Node) -> bool:
	return maps.any(
		func(map: QollapseMap) -> bool: return node in map._parts() or _has(node, map._node)
	)


static func kind_of(node: Node) -> String:
	var script: Script = node.get_script()
	if node.scene_file_path:
		return node.scene_file_path.get_file().get_basename()
	if script and script.get_global_name():
		return script.get_global_name()
	var name := String(node.name).lstrip("@_").rstrip("0123456789@_ ")
	return name if name else node.get_class()


# `scope` lists the samples that the node may lie on.
func _visit(node: Node, root: Node, scope: Array) -> void:
	var inner := range(maps.size()).filter(func(nth: int) -> bool: return _holds_map(node, nth))
	var is_inside := root != null and _has(root, node)
	var is_foreign := node.is_in_group(Maps.TARGETS) and inner.is_empty()
	if (
		is_foreign
		or Maps.is_scene_tile(node)
		or node in _ignored
		or node is QollapseGenerator
		or node is QollapseClient
	):
		return
	if not (inner or is_inside or (root and node.is_ancestor_of(root))):
		return
	scope = inner if inner else scope
	if inner or node == root or not is_inside or _is_holder(node):
		if 0 in scope:
			frame.append(node)
		if Maps.is_map(node) and inner.is_empty():
			other_maps.append(node)
		for child in node.get_children():
			_visit(child, root, scope)
	elif not _is_entity(node, scope) and 0 in scope:
		fixtures.append(node)


func _holds_map(node: Node, sample: int) -> bool:
	var parts: Array[Node] = maps[sample]._parts()
	return (
		_has(node, maps[sample]._node)
		or parts.any(
			func(part: Node) -> bool: return _has(node, part) and _has(maps[sample]._node, part)
		)
	)


func _is_holder(node: Node) -> bool:
	var is_instance := func(child: Node) -> bool: return not child.scene_file_path.is_empty()
	if node.scene_file_path:
		# A scene of its own that only gathers a level's enemies.
		var is_plain := (
			node.get_script() == null and node.get_class() in ["Node", "Node2D", "Node3D"]
		)
		var gathers := node.get_child_count() > 1 and node.get_children().all(is_instance)
		return is_plain and gathers and not Space.local(node).origin
	if Maps.is_map(node):
		return true
	if node.get_class() == "Node" or node.get_child_count() == 0:
		return node.get_children().any(Space.has_place)
	if node.get_class() not in ["Node2D", "Node3D", "NavigationRegion2D", "NavigationRegion3D"]:
		return false
	var only_groups := node.get_script() == null and node.get_children().any(is_instance)
	return only_groups or not Space.local(node).origin


# Adds it to `entities` if it is one.
func _is_entity(node: Node, scope: Array) -> bool:
	if not Space.has_place(node) or FIXTURES.any(node.is_class):
		return false
	var entity := Entity.new()
	entity.node = node
	entity.kind = kind_of(node)
	entity.body = Body.new(node)
	if entity.body.is_endless or (entity.body.corners.is_empty() and not Space.local(node).origin):
		return false
	for sample: int in scope:
		_locate(entity, maps[sample])
		var at: Vector3i = maps[sample]._frame.to_lattice(entity.cell)
		var box: Box = _boxes[sample] if _boxes else null
		var off := (at - at.clamp(box.first, box.last)).abs() if box else Vector3i.ZERO
		if box and _spans(entity, maps[sample], box):
			# Another level in the same scene is neither.
			return not node.find_children("*", "", true, false).filter(Maps.is_map).is_empty()
		if maxi(off.x, off.y) <= NEAR and (entity.sample < 0 or not (off.x or off.y)):
			entity.sample = sample
	if entity.sample >= 0:
		_locate(entity, maps[entity.sample])
	entities.append(entity)
	return true


static func _locate(entity: Entity, map: QollapseMap) -> void:
	var inwards := Space.pose(map._space()).affine_inverse()
	var corners := inwards * entity.body.corners
	entity.room = AABB(
		corners[0] if corners else inwards * Space.pose(entity.node).origin, Vector3.ZERO
	)
	for corner in corners:
		entity.room = entity.room.expand(corner)
	# Half a cell above its feet, since a picture often reaches a little into the ground.
	var middle := entity.room.get_center()
	var drop := maxf(entity.room.size.y - map._pitch().y, 0) / 2
	middle.y += -drop if map._frame.lattice == "cube" else drop
	entity.cell = map._cell_near(middle)


static func _spans(entity: Entity, map: QollapseMap, box: Box) -> bool:
	var size := map._frame.swapped(entity.room.size / map._pitch())
	var shares := size / Vector3(box.size())
	var least := WIDE if entity.body.is_visible else WIDE_UNSEEN
	return maxf(size.x, size.y) > 2 * NEAR and maxf(shares.x, shares.y) >= least


static func _has(ancestor: Node, node: Node) -> bool:
	return ancestor == node or ancestor.is_ancestor_of(node)
