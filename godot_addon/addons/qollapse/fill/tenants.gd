@tool
extends RefCounted
# The nodes in a fill's target: which of them stay, which a reroll replaces, and the new ones.

const Census := preload("../entities/census.gd")
const Change := preload("change.gd")
const Placer := preload("../entities/placer.gd")
const Reader := preload("../entities/reader.gd")
const Recipe := preload("../entities/recipe.gd")
const Record := preload("record.gd")
const Space := preload("../maps/space.gd")
const Stored := preload("../entities/stored.gd")
const Stretch := preload("../entities/stretch.gd")
const Survey := preload("survey.gd")

var _node: QollapseFill
var _map: QollapseMap
var _rules: QollapseRules
var _recipes := Recipe.new()
var _stored := Stored.new()
# The fill's own nodes that nobody has changed, each with its cell or null.
var _own := {}
# The entities in the target, whoever placed them.
var _present: Array[Census.Entity] = []


func _init(node: QollapseFill, map: QollapseMap, rules: QollapseRules, record: Record) -> void:
	_node = node
	_map = map
	_rules = rules
	if map._parts().is_empty():
		return
	_own = _unchanged(record)
	if rules._entities() or record.nodes:
		var is_sample := map._node == node.sample and is_instance_valid(node.entity_root)
		_present = Census.new(node.entity_root if is_sample else map._node, [map], []).entities


# The cells in and under the nodes that must stay, as keys. A stroke moves none that comes only
# once.
func ground(is_stroke: bool) -> Dictionary:
	var cells := {}
	for each in _present:
		if _own.has(each.node) and not (is_stroke and _rules._is_sole(each.kind)):
			continue
		var inset := _map._pitch() / 8
		var first := _map._cell_near(each.room.position + inset).min(each.cell)
		var last := _map._cell_near(each.room.end - inset).max(each.cell)
		last.y += int(_map._frame.lattice != "cube")
		for z in range(first.z, last.z + 1):
			for y in range(first.y, last.y + 1):
				for x in range(first.x, last.x + 1):
					cells[Vector3i(x, y, z)] = true
	return cells


# The schema's Existing.entities.
func staying(survey: Survey) -> Array:
	var found := []
	for each: Census.Entity in _staying(survey):
		if survey.box.has(_map._frame.to_lattice(each.cell)):
			found.append(Reader.outline(each, _map, survey.box))
	return found


# After a stroke, takes away the fill's own nodes whose cell or ground it changed.
func clear_under(change: Change, record: Record) -> void:
	for node: Node in _unchanged(record):
		var cell: Variant = _own.get(node)
		if cell != null and (cell in change.cells or cell + Vector3i(0, 1, 0) in change.cells):
			_evict(node, change, record)


# Gives the new nodes. The cells are set already.
func replace(
	content: QollapseContent, survey: Survey, change: Change, record: Record
) -> Array[Node]:
	var placed: Array[Node] = []
	if _map._parts().is_empty() or not _map._is_alive():
		return placed
	_own = _unchanged(record)
	var residents := {}
	for each: Census.Entity in _staying(survey):
		residents.get_or_add(each.kind, []).append(each.node)
	var leaving := _own.keys().filter(_leaves.bind(survey))
	var users := _users_of(leaving)
	for node: Node in leaving:
		_evict(node, change, record)
	var placer := Placer.new(_map, _rules)
	placer.residents = residents
	var census := _node._census()
	var cells := {}
	var nodes := []
	if census:
		_match_frames(census, placer)
	for entity: Dictionary in content.entities:
		var is_there: bool = entity["kind"] in residents and _rules._is_sole(entity["kind"])
		nodes.append(null if is_there else placer.make(entity, survey.box.first))
		if nodes[-1]:
			cells[nodes[-1]] = placer.cell_of(entity, survey.box.first)
	if census and _node.place_entities:
		for node in _add_fixtures(census, placer, survey.area.keys(), cells.keys()):
			cells[node] = null
	placer.link(nodes)
	_attach(placer, change)
	for node: Node in cells:
		record.nodes[_map._node.get_path_to(node)] = [_digest(node), cells[node]]
		placed.append(node)
	for user: Array in users:
		change.assign(user[0], user[1], _map._node.get_node_or_null(user[2]))
	return placed


# In a running game nodes move by themselves, and nobody's work is lost with them.
func _unchanged(record: Record) -> Dictionary:
	var own := {}
	for path: NodePath in record.nodes.keys():
		var node := _map._node.get_node_or_null(path)
		if node and (not Engine.is_editor_hint() or _digest(node) == record.nodes[path][0]):
			own[node] = record.nodes[path][1]
		else:
			record.nodes.erase(path)
	return own


func _digest(node: Node) -> String:
	if not Engine.is_editor_hint():
		return ""
	var is_users := func(link: Dictionary) -> bool:
		var sender: Object = link["signal"].get_object()
		return (
			link["flags"] & CONNECT_PERSIST
			and sender is Node
			and not _map._node.is_ancestor_of(sender)
		)
	var heard := node.get_incoming_connections().filter(is_users).size()
	return var_to_str([_stored.describe(_recipes.of(node)), heard]).md5_text()


func _leaves(node: Node, survey: Survey) -> bool:
	if not _own.has(node):
		return false
	return survey.is_whole if _own[node] == null else survey.frees(_own[node])


func _staying(survey: Survey) -> Array:
	return _present.filter(
		func(each: Census.Entity) -> bool:
			return (
				is_instance_valid(each.node)
				and each.node.get_parent()
				and not _leaves(each.node, survey)
			)
	)


func _evict(node: Node, change: Change, record: Record) -> void:
	record.nodes.erase(_map._node.get_path_to(node))
	change.remove(node)


# [node, property, path from the target] for each exported property that holds one of these nodes.
func _users_of(leaving: Array) -> Array:
	var users := []
	var scene := _map._node.owner if leaving else null
	for node: Node in [scene] + scene.find_children("*") if scene else []:
		for entry: Dictionary in (
			node.get_property_list() if node.get_script() and node not in leaving else []
		):
			if entry["hint"] == PROPERTY_HINT_NODE_TYPE and node.get(entry["name"]) in leaving:
				users.append([node, entry["name"], _map._node.get_path_to(node.get(entry["name"]))])
	return users


# A path to the sample's map then leads to the target's.
func _match_frames(census: Census, placer: Placer) -> void:
	placer.originals = census.top
	for map: QollapseMap in census.maps:
		var parts := map._parts()
		if map._node.get_script() == _map._node.get_script():
			placer.copies[census.source_of(map._node)] = [_map._node]
		for nth in mini(parts.size(), _map._parts().size()):
			placer.copies[census.source_of(parts[nth])] = [_map._parts()[nth]]


# Those with no place, such as a HUD, already serve a target in their own scene.
func _add_fixtures(census: Census, placer: Placer, cells: Array, entities: Array) -> Array[Node]:
	var added: Array[Node] = []
	if census.maps[0]._node == _map._node:
		return added
	var stretch := Stretch.new(census.maps[0], census.cells(), _map, cells)
	var is_shared := census.top.is_ancestor_of(_map._node)
	for fixture in census.fixtures:
		var is_placed: bool = Space.has_place(fixture) and Space.local(fixture).origin
		var parent := (
			placer.parent_for(Reader.lineage(fixture, census, _recipes))
			if is_placed or not is_shared
			else null
		)
		if parent and placer.builder.child_of(parent, fixture.name) == null:
			added.append(placer.fixture(fixture, census.source_of(fixture), parent, stretch))
	for node: Node in added + entities:
		stretch.fit_cameras(node)
	return added


func _attach(placer: Placer, change: Change) -> void:
	var owned := placer.builder.owned
	var scene := _map._node.owner if _map._node.owner else _map._node
	var unique := {}
	for node: Node in owned:
		var name := "%" + node.name
		node.unique_name_in_owner = (
			node.unique_name_in_owner and not scene.has_node(name) and not unique.has(name)
		)
		unique[name] = true
	for node: Node in placer.builder.parents:
		var inner := [node] + node.find_children("*", "", true, false)
		change.add(
			node,
			placer.builder.parents[node],
			inner.filter(func(each: Node) -> bool: return owned.has(each))
		)
	placer.builder.open_instances(scene)
