@tool
extends RefCounted
# Turns results into whole scenes, which need neither the addon nor a sidecar.

const Blanks := preload("../maps/blanks.gd")
const Census := preload("../entities/census.gd")
const Files := preload("level_files.gd")
const Job := preload("job.gd")
const Maps := preload("../maps/maps.gd")
const Placer := preload("../entities/placer.gd")
const Recipe := preload("../entities/recipe.gd")
const Stretch := preload("../entities/stretch.gd")

# Levels that are asked for at once, so that the sidecar uses more cores and never waits for Godot.
const AHEAD := 3

var _node: QollapseFill
var _job: Job
var _census: Census
var _recipes := Recipe.new()


# The job fills a blank map of its own.
func _init(node: QollapseFill, job: Job) -> void:
	_node = node
	_job = job
	_census = node._census(true)


# One unlucky seed does not cost the other levels: the work ends only when all that were asked for
# at once have failed. No file is written until all levels are made.
func make(count: int, folder: String, overwrite: bool, first_seed: int) -> QollapseOutcome:
	var scenes: Array[PackedScene] = []
	var outcomes: Array[QollapseOutcome] = []
	var streams: Array[QollapseStream] = []
	var ahead := AHEAD if _node.method == QollapseGenerator.Method.WFC else 1
	var next_seed := first_seed
	var misses := 0
	while scenes.size() < count:
		var done := scenes.size()
		_node.progressed.emit(float(done) / count, "Making level %d of %d…" % [done + 1, count])
		while streams.size() < mini(ahead, count - done):
			streams.append(_job.ask(next_seed & QollapseGenerator._LARGEST_SEED))
			next_seed += 1
		var outcome := await _job.receive(streams.pop_front())
		if outcome.ok and _census and not _census.is_alive():
			outcome = QollapseOutcome._cancelled()
		misses = 0 if outcome.ok else misses + 1
		if outcome.kind == "not-found" and misses < ahead:
			continue
		if not outcome.ok:
			for stream: QollapseStream in streams.filter(is_instance_valid):
				stream.cancel()
			return outcome
		outcomes.append(outcome)
		scenes.append(_scene_of(outcome.content))
	var seen := {}
	for art: Resource in [] if Engine.is_editor_hint() else _job.palette.map._get_art():
		Files.keep_pictures(art, seen)
	var paths := Files.paths_for(_node, count, folder, overwrite)
	var error := Files.save(scenes, paths)
	if error != OK:
		return QollapseOutcome._failure("Can't write to %s: %s." % [folder, error_string(error)])
	return _summary(outcomes, paths)


func _scene_of(content: QollapseContent) -> PackedScene:
	var blank := _job.palette.map
	var placer := Placer.new(blank, _job.rules)
	var root := _copy_frame(placer) if _census else blank._blank_copy()
	var map := blank._over(_parts_in(placer) if _census else Maps.of(root, true)._parts())
	var tiles := _job.tiles_of(content)
	for cell: Vector3i in tiles:
		if tiles[cell]:
			map.set_tile(cell, tiles[cell])
	placer.aim(map, _home_in(placer) if _census else root)
	var nodes := content.entities.map(placer.make.bind(_job.first_cell()))
	if _census:
		var stretch := Stretch.new(_census.maps[0], _census.cells(), map, tiles.keys())
		for fixture in _census.fixtures:
			var parent: Node = placer.copies[_census.source_of(fixture.get_parent())][0]
			placer.fixture(fixture, _census.source_of(fixture), parent, stretch)
		stretch.fit_cameras(root)
		_sort(placer, map)
	placer.link(nodes)
	placer.attach()
	return _packed(root, placer)


# The level's maps, and the nodes above and between them. A sample is often hidden or paused.
func _copy_frame(placer: Placer) -> Node:
	for node in _census.frame:
		var source := _census.source_of(node)
		var recipe := _recipes.of_shell(node)
		if node == _census.top or node.is_ancestor_of(_node.sample) or node == _node.sample:
			for property: String in ["visible", "process_mode", "enabled"]:
				recipe.get("set", {}).erase(property)
		var copy := placer.builder.build(recipe, source)
		if node == _census.top:
			placer.copies[source] = [copy]
		else:
			placer.add(placer.copies[_census.source_of(node.get_parent())][0], copy, source)
	return placer.copies[""][0]


# A layer that only another sample has goes beside the one before it.
func _parts_in(placer: Placer) -> Array[Node]:
	var parts: Array[Node] = []
	for part: Node in _census.maps[0]._parts():
		if part in _census.frame:
			parts.append(placer.copies[_census.source_of(part)][0])
			continue
		var parent := parts[-1].get_parent() if parts[-1].get_parent() else parts[-1]
		parts.append(Blanks.of_one(part))
		placer.builder.owned[parts[-1]] = false
		placer.builder.adopt(parent, parts[-1], false)
	return parts


# The highest node that holds the first sample and no other.
func _home_in(placer: Placer) -> Node:
	var home: Node = _census.maps[0]._node
	var holds_another := func(map: QollapseMap, node: Node) -> bool:
		return node.is_ancestor_of(map._node)
	while (
		home != _census.top and not _census.maps.slice(1).any(holds_another.bind(home.get_parent()))
	):
		home = home.get_parent()
	return placer.copies.get(_census.source_of(home), placer.copies[""])[0]


# The order of the nodes is the order in which they are drawn.
func _sort(placer: Placer, map: QollapseMap) -> void:
	for node in _census.frame:
		for child in node.get_children():
			for copy: Node in placer.copies.get(_census.source_of(child), []):
				copy.get_parent().move_child(copy, -1)
	var parts := map._parts()
	for nth in range(1, parts.size()):
		var parent := parts[nth].get_parent()
		if (
			_census.maps[0]._parts()[nth] not in _census.frame
			and parent == parts[nth - 1].get_parent()
		):
			parent.move_child(parts[nth], parts[nth - 1].get_index())


# A sample that was instanced in an empty scene gives levels without that scene around them.
func _packed(root: Node, placer: Placer) -> PackedScene:
	while (
		_census
		and root.get_child_count() == 1
		and root.get_script() == null
		and not Maps.is_map(root.get_child(0))
		and not Maps.is_map(root)
	):
		var outer := root
		root = outer.get_child(0)
		outer.remove_child(root)
		placer.builder.owned.erase(outer)
		outer.free()
	for node: Node in Maps.nodes_under(root):
		if placer.builder.owned.has(node) or not (_census or node.owner):
			node.unique_name_in_owner = (
				node.unique_name_in_owner and not root.has_node("%" + node.name)
			)
			node.owner = root
	placer.builder.open_instances(root)
	var scene := PackedScene.new()
	scene.pack(root)
	root.free()
	return scene


func _summary(outcomes: Array[QollapseOutcome], paths: PackedStringArray) -> QollapseOutcome:
	var done := QollapseOutcome.new()
	done.scenes = paths
	done.rules = _job.rules
	done.message = "Saved %s." % paths[0]
	if paths.size() > 1:
		done.message = "Saved %d levels, %s to %s." % [paths.size(), paths[0], paths[-1].get_file()]
	var kinds := {}
	for nth in outcomes.size():
		for note in outcomes[nth].notes:
			if note.warning:
				note.message = "%s: %s" % [paths[nth].get_file(), note.message]
			if note.warning or not kinds.has(note.kind):
				done.notes.append(note)
			kinds[note.kind] = true
	if _census and _census.other_maps:
		var names := ", ".join(_census.other_maps.map(func(map: Node) -> String: return map.name))
		var why := (
			"These maps are no part of Sample, so they are blank in the levels: %s. To learn "
			+ "them too, set Sample to their parent."
		)
		done.notes.append_array(
			QollapseNote._all_of([{"kind": "left-out", "message": why % names, "warning": true}])
		)
	return done
