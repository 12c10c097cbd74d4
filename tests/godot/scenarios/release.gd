extends "../harness/scenario.gd"
# What users stored with each release, which every later one must open.

const SCENE := "res://v1/godot_scene.tscn"
const SECOND_SCENE := "res://v2/godot_scene.tscn"
const THIRD_SCENE := "res://v3/godot/scene.tscn"
# Each of these became the choice with the number 1.
const MIGRATED := {&"blank_is_tile": "blanks", &"ground": "edges"}


func test_the_scene_keeps_every_stored_property() -> void:
	var scene := _open()
	_expect_stored_properties(scene)
	var quantum: QollapseFill = scene.get_node("QuantumFill")
	same(quantum.method, QollapseFill.Method.HWFC)
	same(quantum.on_invalid, QollapseFill.OnInvalid.REPAIR)
	succeeds(await quantum.fill())


func test_the_scene_keeps_a_control_of_every_kind() -> void:
	var controls: Array[QollapseControl] = _open().get_node("Fill").controls
	var stored := [
		[QollapseBorder, ["0:0:0"], {"sides": PackedStringArray(["north"])}],
		[QollapseCountLimit, ["0:1:0"], {"minimum": 2, "maximum": 20}],
		[QollapseConnected, ["0:0:0", "0:1:0"], {}],
		[QollapsePin, ["0:1:0"], {"cells": [Vector2i(1, 3)]}],
		[QollapseBan, ["0:3:0"], {}],
		[QollapseMaxRun, ["0:1:0"], {"length": 2, "directions": PackedStringArray(["east"])}],
		[QollapseSeparation, ["0:2:0"], {"distance": 2}],
	]
	for index in stored.size():
		same(
			[controls[index].get_script(), Array(controls[index].tiles)], stored[index].slice(0, 2)
		)
		for property: String in stored[index][2]:
			same(controls[index].get(property), stored[index][2][property])


func test_the_scene_remembers_which_tile_was_drawn_by_hand() -> void:
	var fill: QollapseFill = _open().get_node("Fill")
	var outcome := await fill.reroll()
	expect("Filled 47 cells" in outcome.message, outcome.message)
	same(Maps.rows(fill.target, Rect2i(4, 5, 1, 1)), ["2"])


func test_the_saved_game_gives_the_same_world_with_its_edits() -> void:
	var world: QollapseWorld = _open().get_node("World")
	var saved := FileAccess.get_file_as_string("res://v1/godot_world_state.json")
	world.load_state(JSON.parse_string(saved))
	await until(func() -> bool: return world.target.get_used_cells().size() == 24 * 4 - 1)
	var rows := [
		"211020020022022021110020",
		"021203011022022202221000",
		"2222000222.2200002022000",
		"000000000000000000000000",
	]
	same(Maps.rows(world.target, Rect2i(-8, 0, 24, 4)), rows)


func test_worlds_of_real_maps_are_those_of_the_first_release() -> void:
	var cases := [
		["town", {}, "3973895826261cfb1d25160e4cf0ac63"],
		["town", {"sample": null, "terrain_set": 1}, "088c7099ab43e886a638d9bbfd3efe34"],
		["city", {"symmetry": 4}, "083429306e568e370c5c7177943a408f"],
		["skeleton", {"blank_is_tile": true}, "0850a1483744dbe8c37090ee721b09b4"],
	]
	for case: Array in cases:
		var world: QollapseWorld = added(QollapseWorld.new())
		world.set_process(false)
		world.target = project_map(case[0])
		world.sample = world.target
		world.chunk_size = Vector2i(8, 8)
		world.random_seed = 5
		world.world_version = 1
		for setting: String in case[1]:
			world.set(setting, case[1][setting])
		var folder: String = "user://" + case[2]
		succeeds(await world.bake(folder, Rect2i(0, 0, 1, 1)))
		var chunk := folder.path_join(DirAccess.get_files_at(folder)[0])
		var content: Dictionary = JSON.parse_string(FileAccess.get_file_as_string(chunk))["content"]
		var name_of := func(index: float) -> String: return content["tiles"][int(index)]
		same(str(content["cells"].map(name_of)).md5_text(), case[2])


func test_settings_of_the_first_release_become_choices() -> void:
	var fill: QollapseFill = added(QollapseFill.new())
	for stored: String in ["blank_is_tile", "ground"]:
		fill.set(stored, true)
	same([fill.blanks, fill.edges], [QollapseFill.Blanks.TILE, QollapseFill.Edges.GROUND])


func test_the_second_scene_keeps_its_sketch_its_route_and_its_controls() -> void:
	var scene := _open(SECOND_SCENE)
	_expect_stored_properties(scene)
	var fill: QollapseFill = scene.get_node("Fill")
	same([fill.likeness, fill.sample_region], [0.5, Rect2i(0, 0, 10, 5)])
	same([fill.blanks, fill.edges], [QollapseFill.Blanks.OUTSIDE, QollapseFill.Edges.FREE])
	same(fill.sketch, {Vector3i(2, 2, 0): "0:2:0", Vector3i(3, 2, 0): "0:2:0"})
	same([fill.route[0], fill.route[-1]], Array(fill.controls[0].stops))
	same([fill.controls[0].movement, fill.controls[0].rise], [QollapseRoute.Movement.WALK, 2])
	same([fill.controls[1].fraction, fill.controls[2].factors], [0.5, {Vector2i(5, 5): 0.0}])
	var outcome := await fill.reroll()
	expect("Filled 64 cells" in outcome.message and outcome.route, outcome.message)


func test_the_second_scene_remembers_which_layer_it_filled_and_uses_its_saved_rules() -> void:
	var fill: QollapseFill = _open(SECOND_SCENE).get_node("TreeFill")
	var before := fill.target.get_children().map(Maps.cells)
	same([fill.layers, fill.rules.get_weight("0:0:0+0:5:0")], [2, 6.0])
	succeeds(await fill.reroll())
	var after := fill.target.get_children().map(Maps.cells)
	same([after[0] == before[0], after[1] == before[1]], [true, false])


func test_the_third_scene_remembers_its_nodes_its_clearing_and_how_it_is_played() -> void:
	var scene := _open(THIRD_SCENE)
	var fill: QollapseFill = scene.get_node("Fill")
	same([fill.entity_root, fill.play, fill.body], [scene, QollapseFill.Play.WALK, Vector2i.ONE])
	same([fill.start, fill.kind_counts, fill.jump_velocity], ["player", {"coin": 3}, -300.0])
	var first := fill.target.find_children("*", "Area2D")
	var clearing := Maps.rows(fill.target, Rect2i(28, 6, 4, 3))
	succeeds(await fill.reroll())
	expect(first.size() > 4 and not first.any(fill.target.is_ancestor_of), first)
	same(
		[clearing, Maps.rows(fill.target, Rect2i(28, 6, 4, 3))],
		[["0000", "0000", "0000"], clearing]
	)


func test_the_third_releases_rules_place_nodes_with_no_sample() -> void:
	var tile_set: TileSet = _open(THIRD_SCENE).get_node("Map").tile_set
	var fill := filler(null, Rect2i(0, 40, 20, 16), layer(tile_set))
	fill.rules = load("res://v3/godot/rules.tres")
	succeeds(await fill.fill())
	var coin: Node = fill.target.get_node("Coins/Coin")
	coin.taken.emit()
	same(
		[coin.worth, coin.is_in_group("loot"), coin.get_node(coin.watched).heard],
		[5, true, ["coin"]]
	)
	same(fill.target.get_node("Pad/Note").shape.radius, 3.0)


func _open(path := SCENE) -> Node:
	return added(load(path).instantiate())


func _expect_stored_properties(scene: Node) -> void:
	var state := (load(scene.scene_file_path) as PackedScene).get_state()
	for index in state.get_node_count():
		var node := scene.get_node(state.get_node_path(index))
		for nth in state.get_node_property_count(index):
			var property := state.get_node_property_name(index, nth)
			if MIGRATED.has(property):
				same(node.get(MIGRATED[property]) == 1, state.get_node_property_value(index, nth))
			elif property not in ["tile_map_data", "_record"]:
				same(node.get(property), _resolved(state.get_node_property_value(index, nth), node))


# A scene stores a node as its path.
func _resolved(value: Variant, node: Node) -> Variant:
	if value is Array:
		return value.map(_resolved.bind(node))
	return node.get_node(value) if value is NodePath else value
