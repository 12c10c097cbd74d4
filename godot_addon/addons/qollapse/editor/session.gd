@tool
extends RefCounted
# What the editor does with the selected generator, and how the last action ended.

signal changed
# Only the overlay is out of date.
@warning_ignore("unused_signal")
signal moved
signal progressed(fraction: float, message: String)

const Maps := preload("../maps/maps.gd")
const Palette := preload("../maps/palette.gd")
const Pictures := preload("pictures.gd")

const CANDIDATES := 6
# Cells between a sample and the first region beside it.
const GAP := 4

var undo: EditorUndoRedoManager
var pictures := Pictures.new()
# The tools' options. The level counts from the region's lowest.
var brush_size := 3
var word := ""
var level := 0
var factor := 10.0
var shows_unreachable := false
# The cells of a stroke that wait for the sidecar.
var wet := []
var is_sketching := false
var selection := Rect2i()
var outcome: QollapseOutcome
var _node: QollapseGenerator
var _busy: QollapseGenerator
# The ID of the node that `outcome` is about. It stays on show while no other one is selected.
var _outcome_owner := 0


func _init(undo_redo: EditorUndoRedoManager) -> void:
	undo = undo_redo


func select(selected: QollapseGenerator) -> void:
	if selected != node():
		selection = Rect2i()
		pictures.forget()
		level = 0
	if selected and selected.get_instance_id() != _outcome_owner:
		outcome = null
	_node = selected
	changed.emit()


func node() -> QollapseGenerator:
	return _node if is_instance_valid(_node) and _node.is_inside_tree() else null


func filler() -> QollapseFill:
	return node() as QollapseFill


func is_busy() -> bool:
	return is_instance_valid(_busy)


func forget_outcome() -> void:
	outcome = null
	changed.emit()


# The selected node's tiles as far as they are known, for pictures. Null without a target.
func palette() -> Palette:
	var map := node()._target_map() if node() else null
	if map == null:
		return null
	return _node._palette_for(map, rules()) if rules() else Palette.new(map, [])


# Null until they are learned.
func rules() -> QollapseRules:
	return _node._learner.known() if node() else null


# Gives a fill that has only a sample a blank map like it, and a region that does not hide it.
func provide_target() -> void:
	var used := filler()
	var drawn := used._sample_map() if used and not is_instance_valid(used.target) else null
	var made := drawn._blank_copy() if drawn else null
	if made == null:
		return
	var root := EditorInterface.get_edited_scene_root()
	var parent := root if root == drawn._node else drawn._node.get_parent()
	parent = parent if parent == root or parent.owner == root else root
	made.name = "Level"
	made.scene_file_path = ""
	if root == drawn._node:
		made.transform = type_convert(Transform3D.IDENTITY, typeof(made.transform))
	made.show()
	undo.create_action("Add Qollapse Target", UndoRedo.MERGE_DISABLE, used)
	undo.add_do_method(parent, "add_child", made, true)
	for each: Node in [made] + Maps.nodes_under(made):
		undo.add_do_property(each, "owner", root)
	undo.add_do_property(used, "target", made)
	var beside := used._level_bounds()
	if used.shape.is_empty() and beside.intersects(used._sample_bounds()):
		beside.position.x = used._sample_bounds().end.x + GAP
		undo.add_do_property(used, "region", beside)
		undo.add_undo_property(used, "region", used.region)
	undo.add_do_reference(made)
	undo.add_undo_property(used, "target", null)
	undo.add_undo_method(parent, "remove_child", made)
	undo.commit_action()


func fill() -> void:
	await _fill("Fill", filler().fill)


func reroll() -> void:
	await _fill("Reroll", filler().reroll)


func reroll_selection() -> void:
	await _fill("Reroll Selection", filler().reroll.bind(selection))


func propose() -> void:
	provide_target()
	await perform(_propose.bind(filler()), filler())


func take(candidate: QollapseOutcome) -> void:
	if not is_busy():
		await _fill("Take Candidate", filler().take.bind(candidate))


func make_levels(count: int, folder: String, cells: Vector2i, overwrite: bool) -> void:
	var used := filler()
	if cells != used._level_bounds().size:
		var none: Array[Vector2i] = []
		edit("Set Region", {"region": Rect2i(used._level_bounds().position, cells), "shape": none})
	var made := await perform(used.make_levels.bind(count, folder, overwrite), used)
	for path in made.scenes:
		if path in EditorInterface.get_open_scenes():
			EditorInterface.reload_scene_from_path(path)
	if made.ok:
		EditorInterface.get_resource_filesystem().scan()


# Changes some of the node's properties, as one undo step.
func edit(title: String, values: Dictionary) -> void:
	var is_new := func(property: String) -> bool:
		return type_convert(values[property], typeof(_node.get(property))) != _node.get(property)
	var properties := values.keys().filter(is_new)
	if properties:
		undo.create_action(title, UndoRedo.MERGE_DISABLE, _node)
		for property: String in properties:
			undo.add_do_property(_node, property, values[property])
			undo.add_undo_property(_node, property, _node.get(property))
		undo.commit_action()
	changed.emit()


func check() -> void:
	await perform(node().check, node())


func learn() -> QollapseOutcome:
	return await perform(node().learn, node())


func save_rules(path: String) -> void:
	var learner := node()
	var learned := await learn()
	if not learned.ok:
		return
	learned.rules.take_over_path(path)
	var error := ResourceSaver.save(learned.rules, path)
	if error != OK:
		outcome = QollapseOutcome._failure("Can't write %s: %s." % [path, error_string(error)])
	else:
		EditorInterface.get_resource_filesystem().update_file(path)
		undo.create_action("Use Saved Rules", UndoRedo.MERGE_DISABLE, learner)
		undo.add_do_property(learner, "rules", learned.rules)
		undo.add_undo_property(learner, "rules", learner.rules)
		undo.commit_action()
		learned.message = (
			"Saved %s. Edit its weights under Rules, or clear Rules to learn again." % path
		)
		outcome = learned
	changed.emit()


func bake(folder: String, chunks: Rect2i) -> void:
	var baked := await perform(node().bake.bind(folder, chunks), node())
	if baked.ok:
		baked.message += " Set Baked Folder to it, and the game needs no sidecar."
		changed.emit()
	EditorInterface.get_resource_filesystem().scan()


func cancel() -> void:
	if is_busy():
		_busy.client.cancel()


# Makes what a node has just done one undo step. `before` is its state before that.
func record(title: String, used: QollapseFill, changes: Array, before: Dictionary) -> void:
	if changes.is_empty():
		return
	undo.create_action("Qollapse " + title, UndoRedo.MERGE_DISABLE, used)
	undo.add_do_method(used, "_replay", changes, true, used._state())
	undo.add_undo_method(used, "_replay", changes, false, before)
	undo.commit_action(false)


func perform(action: Callable, used: QollapseGenerator) -> QollapseOutcome:
	_busy = used
	forget_outcome()
	used.progressed.connect(progressed.emit)
	var result: QollapseOutcome = await action.call()
	used.progressed.disconnect(progressed.emit)
	_busy = null
	outcome = result if node() == used or node() == null else null
	_outcome_owner = used.get_instance_id()
	changed.emit()
	return result


# The editor's undo or redo has changed something.
func forget_results() -> void:
	forget_candidates()
	forget_outcome()


func forget_candidates() -> void:
	if filler() and not is_busy():
		filler()._candidates = []


func _fill(title: String, action: Callable) -> void:
	provide_target()
	var used := filler()
	var before := used._state()
	var result := await perform(action, used)
	record(title, used, [used._last_change] if result.ok and used._last_change else [], before)


func _propose(used: QollapseFill) -> QollapseOutcome:
	var show := changed.emit.unbind(1)
	used.proposed.connect(show)
	var candidates := await used.propose(CANDIDATES)
	used.proposed.disconnect(show)
	if candidates[-1].content == null:
		return candidates[-1]
	var done := QollapseOutcome.new()
	done.message = "Click a candidate to take it. You can still click another."
	return done
