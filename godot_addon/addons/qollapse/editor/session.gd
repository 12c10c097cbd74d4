@tool
extends RefCounted
# What the editor does with the selected generator, and how the last action ended.

signal changed
signal progressed(fraction: float, message: String)

enum Tool { RECTANGLE, PAINT, SELECT }

const Palette := preload("../maps/palette.gd")

var undo: EditorUndoRedoManager
var active_tool := Tool.RECTANGLE
var brush_size := 3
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
	var rules := _node.rules if _node.rules else _node._learner.latest
	return _node._palette_for(map, rules) if rules else Palette.new(map, [])


func fill() -> void:
	await _fill("Fill", filler().fill)


func reroll() -> void:
	await _fill("Reroll", filler().reroll)


func reroll_selection() -> void:
	await _fill("Reroll Selection", filler().reroll.bind(selection))


func learn() -> QollapseOutcome:
	return await _perform(node().learn)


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
	var baked := await _perform(node().bake.bind(folder, chunks))
	if baked.ok:
		baked.message += " Set Baked Folder to it, and the game needs no sidecar."
		changed.emit()
	EditorInterface.get_resource_filesystem().scan()


func cancel() -> void:
	if is_busy():
		_busy.client.cancel()


func _fill(title: String, action: Callable) -> void:
	var used := filler()
	var placed := used._placed
	var old_seed := used.random_seed
	var result := await _perform(action)
	var change := used._last_change if result.ok else null
	if change == null:
		return
	undo.create_action("Qollapse " + title, UndoRedo.MERGE_DISABLE, used)
	undo.add_do_method(used, "_replay", change, true, used._placed)
	undo.add_undo_method(used, "_replay", change, false, placed)
	undo.add_do_property(used, "random_seed", used.random_seed)
	undo.add_undo_property(used, "random_seed", old_seed)
	undo.commit_action(false)


func _perform(action: Callable) -> QollapseOutcome:
	var used := node()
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
