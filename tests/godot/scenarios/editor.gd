@tool
extends "../harness/scenario.gd"

const View := preload("res://addons/qollapse/editor/view.gd")

const ANYTHING := ["0010211220", "0010211220", "1121022001", "0202100112", "2100212201"]
const CHECKERS := ["0101", "1010", "0101"]

var _plugin: EditorPlugin
var _fill: QollapseFill


func test_a_dragged_rectangle_is_filled_and_each_fill_is_one_undo_step() -> void:
	await _open(meadow())
	_drag([Vector2i(12, 9), Vector2i(2, 1)])
	same(_fill.region, Rect2i(2, 1, 11, 9))
	await _press("Fill")
	var filled := Maps.cells(_fill.target)
	same(filled.size(), 99)
	await _press("Reroll")
	expect(Maps.cells(_fill.target) != filled and _fill.random_seed != 7)
	_history().undo()
	same([Maps.cells(_fill.target), _fill.random_seed], [filled, 7])
	_history().undo()
	same([_fill.target.get_used_cells(), _fill.target.tile_set == null], [[], true])
	_history().redo()
	same(Maps.cells(_fill.target), filled)
	expect("Sidecar: ready" in _texts(), _texts())


func test_a_shape_is_painted_and_a_selection_rerolled() -> void:
	await _open(drawn(["0010211220", "0010211220", "1121022001", "0202100112"]))
	# With likeness, one row between two kept ones has a single best fill.
	_fill.likeness = 0
	await _press("Paint")
	_drag([Vector2i(1, 1), Vector2i(30, 1)])
	_drag([Vector2i(32, 1)], MOUSE_BUTTON_RIGHT)
	await _press("Fill")
	same(_fill.target.get_used_rect(), Rect2i(0, 0, 31, 3))
	var before := Maps.rows(_fill.target, Rect2i(0, 0, 31, 3))
	await _press("Select")
	_drag([Vector2i(0, 1), Vector2i(40, 1)])
	await _press("Reroll Selection")
	var after := Maps.rows(_fill.target, Rect2i(0, 0, 31, 3))
	same([after[0] == before[0], after[1] == before[1], after[2] == before[2]], [true, false, true])
	same(_fill.target.get_used_rect(), Rect2i(0, 0, 31, 3))


func test_a_region_that_reaches_behind_the_camera_keeps_its_outline() -> void:
	var fill := filler(null, Rect2i(0, 0, 32, 32), added(GridMap.new()))
	var camera := Camera3D.new()
	added(SubViewport.new()).add_child(camera)
	camera.look_at_from_position(Vector3(4, 4, 4), Vector3.ZERO)
	var outline: PackedVector2Array = View.of(fill, camera, fill._target_map(), 0).rect_outline(
		fill.region, 0
	)
	expect(Geometry2D.is_point_in_polygon(camera.unproject_position(Vector3(1, 0, 1)), outline))
	var outside := camera.unproject_position(Vector3(-1, 0, 1))
	expect(not Geometry2D.is_point_in_polygon(outside, outline))


func test_cancel_leaves_the_map_and_the_history_as_they_were() -> void:
	await _open(meadow())
	_fill.region = Rect2i(0, 0, 400, 400)
	_button("Fill").pressed.emit()
	await frames(3)
	await _press("Cancel")
	expect("Cancelled." in _texts())
	same([_fill.target.get_used_cells(), _history().has_undo()], [[], false])


func test_a_failure_marks_its_cell_and_shows_tile_names_as_text() -> void:
	await _open(drawn(CHECKERS))
	_fill.target.set_cell(Vector2i(0, 0), 0, Vector2i(0, 0))
	_fill.target.set_cell(Vector2i(2, 0), 0, Vector2i(1, 0))
	await _press("Fill")
	same(_plugin._session.outcome.cells.size(), 1)
	expect("nothing fits at" in _texts(), _texts())
	expect(_plugin._session.palette().picture(_plugin._session.outcome.tiles[0]))
	_fill.controls = [control(QollapseBorder, ["[b]%s{0}"])]
	await _press("Fill")
	expect('Unknown tile "[b]%s{0}"' in _texts(), _texts())
	_fill.region.size.x = 0
	await _press("Fill")
	expect("0×8" in _texts())
	same([_fill.target.get_used_cells().size(), _history().has_undo()], [2, false])


func test_a_failure_is_shown_even_if_its_node_was_deselected_meanwhile() -> void:
	await _open(drawn(["12", "34"]))
	_button("Fill").pressed.emit()
	_plugin._edit(null)
	await until(func() -> bool: return not _plugin._session.is_busy())
	expect("nothing fits at" in _texts(), _texts())
	_plugin._edit(_fill)
	same(_plugin._session.outcome.cells.size(), 1)


func test_a_complaint_about_a_setting_goes_when_one_is_edited() -> void:
	await _open(meadow())
	_fill.region = Rect2i(0, 0, 0, 5)
	await _press("Fill")
	expect("0×5" in _texts(), _texts())
	_fill.region = Rect2i(0, 0, 5, 5)
	EditorInterface.get_inspector().property_edited.emit("region")
	await frames(2)
	expect("0×5" not in _texts(), _texts())


func test_an_absent_sidecar_is_shown_and_the_scene_left_untouched() -> void:
	var url := OS.get_environment("QOLLAPSE_URL")
	ProjectSettings.set_setting("qollapse/sidecar/auto_start", false)
	OS.set_environment("QOLLAPSE_URL", free_url())
	await _open(drawn(CHECKERS))
	await _press("Fill")
	expect("No sidecar answers at" in _texts(), _texts())
	await until(func() -> bool: return "Sidecar: not running" in _texts())
	same([_fill.target.get_used_cells(), _history().has_undo()], [[], false])
	OS.set_environment("QOLLAPSE_URL", url)
	await _press("Start")
	await until(func() -> bool: return "Sidecar: ready" in _texts())
	expect("No sidecar answers at" not in _texts(), _texts())


func test_the_inspector_shows_only_what_the_method_and_the_target_take() -> void:
	for node: QollapseGenerator in [added(QollapseFill.new()), added(QollapseWorld.new())]:
		node.target = drawn([])
		var optional := ["backend", "partitions", "height", "chunk_height"]
		var is_shown := func(property: Dictionary) -> bool:
			return property["name"] in optional and property["usage"] & PROPERTY_USAGE_EDITOR
		same(node.get_property_list().filter(is_shown), [])
		node.method = QollapseGenerator.Method.GUIDED
		same(node.get_property_list().filter(is_shown).size(), 1)


func test_saved_rules_show_their_weights_in_the_inspector() -> void:
	await _open(drawn(CHECKERS))
	await _plugin._session.save_rules("res://checkers.tres")
	same(_fill.rules.resource_path, "res://checkers.tres")
	same(_fill._get_configuration_warnings().size(), 0)
	await _press("Fill")
	expect("The saved Rules were used" in _texts(), _texts())
	EditorInterface.inspect_object(_fill.rules, "", true)
	await frames(3)
	var sliders := EditorInterface.get_inspector().find_children(
		"", "EditorSpinSlider", true, false
	)
	same(sliders[0].value, 6.0)
	sliders[0].value = 2.5
	same(_fill.rules.get_weight("0:0:0"), 2.5)


func test_a_controls_tiles_are_picked_by_their_pictures() -> void:
	await _open(drawn(CHECKERS))
	_fill.controls = [control(QollapseBorder, [])]
	EditorInterface.inspect_object(_fill.controls[0], "", true)
	await frames(3)
	var picker := _button("Pick Tiles…", EditorInterface.get_inspector()).get_parent()
	await _press("Pick Tiles…", picker)
	_plugin._session.forget_outcome()
	expect("lists no tiles" in _texts(), _texts())
	picker._buttons["0:1:0"].button_pressed = true
	picker._buttons["0:1:0"].pressed.emit()
	same(_fill.controls[0].tiles, PackedStringArray(["0:1:0"]))
	expect("lists no tiles" not in _texts(), _texts())


func test_a_node_with_only_a_sample_gets_its_target_with_the_first_drag() -> void:
	await _open(meadow())
	_fill.target = null
	_drag([Vector2i(30, 0), Vector2i(35, 3)])
	await _press("Fill")
	same([_fill.target.name, _fill.target.owner], [&"Level", _fill.owner])
	same(_fill.target.get_used_rect(), Rect2i(30, 0, 6, 4))
	for step in 3:
		_history().undo()
	same([_fill.target == null, _fill.owner.get_child_count()], [true, 3])


func test_a_part_of_the_sample_is_dragged_and_checked() -> void:
	await _open(drawn(["01017", "10107", "01017"]))
	await _press("Check")
	expect("lie only at an edge" in _texts(), _texts())
	await _press("Sample")
	_drag([Vector2i(0, 0), Vector2i(3, 2)])
	same(_fill.sample_region, Rect2i(0, 0, 4, 3))
	await _press("Check")
	expect("Checked 2 tiles, and found no mistake." in _texts(), _texts())


func test_pins_weights_and_stops_are_placed_with_the_mouse_and_undone() -> void:
	await _open(drawn(ANYTHING))
	await _pick("Pin", "0:2:0")
	_drag([Vector2i(1, 1), Vector2i(3, 1)])
	_drag([Vector2i(2, 1)], MOUSE_BUTTON_RIGHT)
	same(_fill.controls[0].cells, [Vector2i(1, 1), Vector2i(3, 1)])
	await _pick("Weight", "0:1:0")
	_plugin._session.factor = 0
	_drag([Vector2i(0, 5), Vector2i(7, 5)])
	await _press("Fill")
	var rows := Maps.rows(_fill.target, _fill.region)
	same([rows[1][1], rows[1][3], "1" in "".join(rows.slice(4, 7))], ["2", "2", false])
	await _press("Route")
	for stop: Array[Vector2i] in [_path(0, 0), _path(4, 4), _path(7, 7)]:
		_drag(stop)
	_drag([Vector2i(4, 4), Vector2i(5, 2)])
	_drag([Vector2i(7, 7)], MOUSE_BUTTON_RIGHT)
	same(_fill.controls[2].stops, [Vector2i(0, 0), Vector2i(5, 2)])
	for step in 8:
		_history().undo()
	same([_fill.controls.size(), _fill.controls[0].cells.size()], [1, 3])


func test_a_stroke_resolves_as_it_goes_and_is_one_undo_step() -> void:
	var land := "111111111111"
	var lake := "111100001111"
	await _open(drawn([land, land, land, lake, lake, lake, lake, land, land, land]))
	_fill.region = Rect2i(0, 0, 30, 20)
	await _press("Fill")
	var before := Maps.cells(_fill.target)
	var record := _fill._own().tiles.duplicate()
	await _pick("Sketch", "0:0:0")
	_drag([Vector2i(3, 10), Vector2i(10, 10), Vector2i(18, 10), Vector2i(26, 10)])
	await until(func() -> bool: return not _plugin._session.is_busy())
	same([_fill.sketch.size(), _fill.sketch[Vector3i(20, 10, 0)]], [26 * 3, "0:0:0"])
	var after := Maps.cells(_fill.target)
	expect(after != before and Maps.rows(_fill.target, Rect2i(3, 10, 24, 1))[0].count("0") > 16)
	_history().undo()
	same([Maps.cells(_fill.target), _fill.sketch, _fill._own().tiles], [before, {}, record])
	_history().redo()
	same([Maps.cells(_fill.target), _fill.sketch.size()], [after, 26 * 3])


func test_a_clicked_candidate_is_taken_and_another_replaces_it() -> void:
	await _open(drawn(ANYTHING))
	await _press("Candidates")
	var list: ItemList = _plugin._panel._candidates
	same([list.item_count, _fill.target.get_used_cells()], [6, []])
	var taken := []
	for index: int in [1, 4]:
		list.item_selected.emit(index)
		await until(func() -> bool: return not _plugin._session.is_busy())
		taken.append(Maps.cells(_fill.target))
		same(taken[-1], Maps.cells(list._shelf.get_child(index).get_child(0)))
	await _press("Fill")
	same([Maps.cells(_fill.target), list.visible], [taken[1], false])
	for step in 2:
		_history().undo()
	same(Maps.cells(_fill.target), taken[0])


func test_the_inspector_starts_with_sample_and_target_and_shows_auto() -> void:
	await _open(drawn(CHECKERS))
	var editors := EditorInterface.get_inspector().find_children("", "EditorProperty", true, false)
	var names := editors.map(
		func(each: EditorProperty) -> String: return each.get_edited_property()
	)
	same([names.slice(0, 2), names.count("sample")], [["sample", "target"], 1])
	var likeness: EditorProperty = editors[names.find("likeness")]
	_button("Auto", likeness).button_pressed = false
	same(_fill.likeness, 1.0)
	var is_controls := func(property: Dictionary) -> bool: return property["name"] == "controls"
	var offered: String = _fill.get_property_list().filter(is_controls)[0]["hint_string"]
	var picker: EditorResourcePicker = added(EditorResourcePicker.new())
	picker.base_type = offered.get_slice(":", 1)
	var kinds := picker.get_allowed_types()
	expect("QollapseRoute" in kinds and "QollapseControl" not in kinds, kinds)


func test_a_fill_with_its_nodes_is_one_undo_step_and_a_reroll_keeps_those_that_were_changed(
) -> void:
	await _open_demo_level()
	_drag([Vector2i(40, 0), Vector2i(72, 19)])
	await _press("Fill")
	var level: Node = _fill.target
	var first := _places(level)
	expect(first.size() > 6 and level.get_node("Coins/Coin").owner == _fill.owner, first)
	var moved: Node2D = level.get_node("Coins/Coin")
	var tuned: Node2D = level.get_node("Slimes/Slime")
	moved.position.x += 1
	tuned.heading = Vector2.UP
	first = _places(level)
	EditorInterface.save_scene_as(_fill.owner.scene_file_path, false)
	await _press("Reroll")
	var second := _places(level)
	expect(level.is_ancestor_of(moved) and level.is_ancestor_of(tuned) and second != first)
	same(
		level.get_cell_tile_data(level.local_to_map(moved.position)).get_collision_polygons_count(
			0
		),
		0
	)
	same(level.find_children("Player*").size(), 1)
	_history().undo()
	same([_places(level), level.get_node("Key").owner], [first, _fill.owner])
	_history().undo()
	same([level.get_child_count(), level.get_used_cells()], [0, []])
	_history().redo()
	_history().redo()
	same(_places(level), second)


func test_the_nodes_of_a_saved_scene_are_still_the_fills_own() -> void:
	await _open_demo_level()
	_drag([Vector2i(40, 0), Vector2i(72, 19)])
	await _press("Fill")
	EditorInterface.save_scene_as(_fill.owner.scene_file_path, false)
	EditorInterface.reload_scene_from_path(_fill.owner.scene_file_path)
	await frames(3)
	await _select(EditorInterface.get_edited_scene_root().get_node("Fill"))
	var first := _fill.target.find_children("*", "CollisionObject2D")
	expect(
		_fill.target.get_node("Key").is_connected(
			"taken", Callable(_fill.target.get_node("Door"), "unlock")
		)
	)
	await _press("Reroll")
	expect(first and not first.any(_fill.target.is_ancestor_of), first)


func test_kinds_are_set_in_the_panel_and_levels_are_saved_and_shown() -> void:
	await _open_demo_level()
	_button("Kinds").button_pressed = true
	await _press("Kinds")
	var kinds: Dictionary = _plugin._panel._kinds._controls
	same(kinds.keys(), ["player", "key", "door", "stairs", "slime", "coin"])
	kinds["slime"][0].button_pressed = false
	kinds["coin"][1].text = "2"
	kinds["coin"][1].focus_exited.emit()
	for kind: String in ["stairs", "key", "door"]:
		kinds[kind][2].item_selected.emit({"stairs": 2, "key": 3, "door": 4}[kind])
	same(_fill.kind_counts, {"slime": 0, "coin": 2})
	same([_fill.goal, Array(_fill.keys), Array(_fill.locks)], ["stairs", ["key"], ["door"]])
	await _press("Make Levels…")
	var dialog: Window = _plugin._panel._levels_dialog
	dialog._count.value = 2
	dialog.get_ok_button().pressed.emit()
	await until(func() -> bool: return _plugin._panel._levels.item_count == 2)
	expect(not _button("Kinds").button_pressed and not _plugin._panel._kinds.visible)
	var level: Node = load(_plugin._session.outcome.scenes[1]).instantiate()
	same(
		[level.get_node("Coins").get_child_count(), level.get_node("Slimes").get_child_count()],
		[2, 0]
	)
	same(
		[level.has_node("Fill"), level.get_node("Map").get_used_rect().size],
		[false, Vector2i(33, 19)]
	)
	level.free()


func _places(level: Node) -> Array:
	return level.find_children("*", "CollisionObject2D").map(
		func(node: Node2D) -> Array: return [level.get_path_to(node), node.position]
	)


# Opens a copy of the demo's level, and adds a QollapseFill as the editor does.
func _open_demo_level() -> void:
	var path := "res://level_%d.tscn" % Time.get_ticks_msec()
	ResourceSaver.save(load("res://demos/dungeon/dungeon.tscn").duplicate(), path)
	EditorInterface.open_scene_from_path(path)
	await frames(3)
	var root := EditorInterface.get_edited_scene_root()
	var fill := QollapseFill.new()
	fill.name = "Fill"
	root.add_child(fill)
	fill.owner = root
	same(fill.entity_root, root)
	fill.sample = root.get_node("Map")
	await _select(fill)


func _path(x: int, y: int) -> Array[Vector2i]:
	return [Vector2i(x, y)]


func _pick(tool_title: String, word: String) -> void:
	await _press(tool_title)
	var list: ItemList = _plugin._panel._tiles
	list.item_selected.emit(range(list.item_count).map(list.get_item_metadata).find(word))


# Opens a scene with this sample and a bare target, and selects its QollapseFill.
func _open(sample: Node) -> void:
	var level := Node2D.new()
	level.name = "Level"
	var fill := filler(sample, Rect2i(0, 0, 8, 8), layer(null))
	for node: Node in [sample, fill.target, fill]:
		node.reparent(level)
		node.owner = level
	var scene := PackedScene.new()
	scene.pack(level)
	level.free()
	var path := "res://level_%d.tscn" % Time.get_ticks_msec()
	ResourceSaver.save(scene, path)
	EditorInterface.open_scene_from_path(path)
	await frames(3)
	await _select(EditorInterface.get_edited_scene_root().get_child(2))


func _select(fill: QollapseFill) -> void:
	_fill = fill
	EditorInterface.get_selection().clear()
	EditorInterface.get_selection().add_node(_fill)
	await frames(3)
	for node in get_parent().get_parent().get_children():
		if node.get_script() == load("res://addons/qollapse/editor/plugin.gd"):
			_plugin = node
	await _press("Rectangle")


func _drag(cells: Array[Vector2i], button := MOUSE_BUTTON_LEFT) -> void:
	var to_pixels := EditorInterface.get_editor_viewport_2d().global_canvas_transform
	var click := InputEventMouseButton.new()
	click.button_index = button
	click.pressed = true
	click.position = to_pixels * Vector2(cells[0] * 16 + Vector2i(8, 8))
	expect(_plugin._forward_canvas_gui_input(click))
	for cell in cells:
		var motion := InputEventMouseMotion.new()
		motion.position = to_pixels * Vector2(cell * 16 + Vector2i(8, 8))
		_plugin._forward_canvas_gui_input(motion)
	click.pressed = false
	_plugin._forward_canvas_gui_input(click)


func _button(text: String, parent: Node = _plugin._panel) -> Button:
	var buttons := parent.find_children("", "Button", true, false)
	return buttons.filter(func(button: Button) -> bool: return button.text == text)[0]


func _press(text: String, parent: Node = _plugin._panel) -> void:
	expect(not _button(text, parent).disabled, text)
	_button(text, parent).pressed.emit()
	await until(func() -> bool: return not _plugin._session.is_busy())


func _texts() -> String:
	var labels: Array = _plugin._panel.find_children("", "Label", true, false)
	var texts := labels.map(func(label: Label) -> String: return label.text)
	return "\n".join(texts) + _plugin._panel._message.get_parsed_text()


func _history() -> UndoRedo:
	var undo := _plugin.get_undo_redo()
	return undo.get_history_undo_redo(undo.get_object_history_id(_fill))
