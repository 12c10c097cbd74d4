@tool
extends Node2D
# What scenarios share. Each runs in a node of its own, which is freed with its children.

const Maps := preload("maps.gd")

var _expectations := 0


static func run_planned(parent: Node) -> void:
	var plan: Dictionary = JSON.parse_string(OS.get_environment("SCENARIOS"))
	var script: GDScript = load("res://scenarios/%s.gd" % plan["file"])
	for test: String in plan["names"] if script.can_instantiate() else []:
		print("BEGIN ", test)
		QollapseGenerator._dice.seed = hash(test) + int(OS.get_environment("SCENARIO_SEED"))
		var scenario: Node = script.new()
		parent.add_child(scenario)
		await scenario.call(test)
		var count: int = scenario._expectations
		scenario.queue_free()
		await parent.get_tree().process_frame
		await parent.get_tree().process_frame
		print("END ", test, " ", count)


func expect(holds: Variant, what: Variant = "") -> void:
	_expectations += 1
	if not holds:
		print("ERROR: expectation %d failed: %s" % [_expectations, str(what).left(600)])


func same(actual: Variant, expected: Variant) -> void:
	expect(actual == expected, "%s is not %s" % [str(actual).left(250), str(expected).left(250)])


func succeeds(outcome: QollapseOutcome) -> void:
	expect(outcome.ok, outcome.message)


func fails(outcome: QollapseOutcome, kind: String, words: String) -> void:
	var fits := (
		not outcome.ok and outcome.kind == kind and (words.is_empty() or words in outcome.message)
	)
	expect(fits, "%s: %s" % [outcome.kind, outcome.message])


func until(condition: Callable, seconds := 60.0) -> void:
	var deadline := Time.get_ticks_msec() + seconds * 1000
	while not condition.call() and Time.get_ticks_msec() < deadline:
		await get_tree().process_frame
	expect(condition.call(), "it did not happen in time")


func frames(count: int) -> void:
	for frame in count:
		await get_tree().process_frame


func added(node: Node) -> Node:
	add_child(node, true)
	return node


func dungeon() -> TileMapLayer:
	return added(load("res://data/dungeon.tscn").instantiate())


# One of the maps of real projects.
func project_map(title: String) -> Node:
	return added(load(OS.get_environment("DATA").path_join("scenes/%s.tscn" % title)).instantiate())


# A level of a real game.
func level_of(path: String) -> Node:
	return added(load("res://%s.tscn" % path).instantiate())


func meadow() -> TileMapLayer:
	return added(load("res://demos/art/meadow_sample.tscn").instantiate())


func layer(tile_set: TileSet) -> TileMapLayer:
	var made := TileMapLayer.new()
	made.tile_set = tile_set
	return added(made)


# A layer of a plain TileSet, where a digit is a tile and anything else is blank.
func drawn(rows: Array, tile_set: TileSet = null) -> TileMapLayer:
	var made := layer(tile_set if tile_set else Maps.plain_tile_set())
	for y in rows.size():
		for x: int in rows[y].length():
			if rows[y][x].is_valid_int():
				made.set_cell(Vector2i(x, y), 0, Vector2i(int(rows[y][x]), 0))
	return made


# Without a target, it fills a new layer with the sample's TileSet.
func filler(sample: Node, region: Rect2i, target: Node = null) -> QollapseFill:
	var made := QollapseFill.new()
	made.sample = sample
	made.target = target if target else layer(sample.tile_set)
	made.region = region
	made.random_seed = 7
	return added(made)


func control(kind: GDScript, tiles: Array, properties := {}) -> QollapseControl:
	var made: QollapseControl = kind.new()
	made.tiles = PackedStringArray(tiles)
	for property: String in properties:
		made.set(property, properties[property])
	return made


func write(path: String, text: String) -> String:
	FileAccess.open(path, FileAccess.WRITE).store_string(text)
	return path


# Every pair of neighbours in the result occurs in the sample.
func looks_like(result: Node, sample: Node) -> void:
	var seen := Maps.pairs(sample)
	var made := Maps.pairs(result)
	expect(made, "the result has no pair of neighbours")
	same(made.keys().filter(func(pair: Array) -> bool: return not seen.has(pair)), [])


# A port where nothing listens.
func free_url() -> String:
	var server := TCPServer.new()
	server.listen(0, "127.0.0.1")
	var url := "http://127.0.0.1:%d" % server.get_local_port()
	server.stop()
	return url
