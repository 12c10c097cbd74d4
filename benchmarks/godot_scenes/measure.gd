extends SceneTree
# Fills the dungeon, paints strokes, then walks across the endless demo's land. Prints JSON.

const FILLS := 7
const CHUNK := 32
const TILE_PIXELS := 16


# Calls back before or after every other node's _process.
class Stopwatch:
	extends Node
	signal ticked

	func _process(_delta: float) -> void:
		ticked.emit()


var _began := 0
var _frames := PackedInt32Array()
var _count := 0
var _stalls := 0


func _initialize() -> void:
	await process_frame
	var sample: TileMapLayer = load("res://data/dungeon.tscn").instantiate()
	root.add_child(sample)
	var fills := []
	for random_seed in FILLS + 1:
		fills.append(await _fill(sample, random_seed))
	var land: TileMapLayer = load("res://demos/endless_world/sample.tscn").instantiate()
	root.add_child(land)
	var strokes := {
		"128×128 terrains": await _strokes(128, null),
		"1024×1024 terrains": await _strokes(1024, null),
		"128×128 from a sample": await _strokes(128, land),
	}
	var walk := await _walk(land, OS.get_environment("CHUNKS").to_int())
	walk["strokes"] = strokes
	walk["stalls"] = _stalls
	walk["fills"] = fills.slice(1)
	walk["bare"] = _walk_without_the_addon(land, walk["memory"].size())
	print("RESULT ", JSON.stringify(walk))
	quit()


# From the call to the frame after the last cell is set, with a new node that has to learn first.
func _fill(sample: TileMapLayer, random_seed: int) -> float:
	var filler := QollapseFill.new()
	filler.sample = sample
	filler.target = _layer(sample)
	filler.region = Rect2i(0, 0, 121, 68)
	filler.random_seed = random_seed
	root.add_child(filler)
	var began := Time.get_ticks_usec()
	var outcome := await filler.fill()
	await process_frame
	var seconds := (Time.get_ticks_usec() - began) / 1e6
	assert(outcome.ok and filler.target.get_used_cells().size() == 121 * 68, outcome.message)
	filler.target.queue_free()
	filler.queue_free()
	return seconds


# Strokes of 5×5 on a map that is sketched all over and filled, each from the call to the map.
func _strokes(side: int, sample: TileMapLayer) -> Array:
	var filler := QollapseFill.new()
	filler.sample = sample
	filler.target = TileMapLayer.new()
	filler.target.tile_set = sample.tile_set if sample else load("res://demos/art/meadow.tres")
	root.add_child(filler.target)
	filler.region = Rect2i(0, 0, side, side)
	root.add_child(filler)
	var rules := (await filler.learn()).rules
	var words := rules._by_weight(Array(rules.get_tiles())) if sample else ["Grass", "Water"]
	for index in side * side:
		filler.sketch[Vector3i(index % side, floori(index / float(side)), 0)] = words[0]
	await filler.fill()
	var seconds := []
	for stroke in FILLS:
		var cells := []
		for index in 25:
			cells.append(
				Vector2i(index % 5, floori(index / 5.0)) + Vector2i.ONE * 15 * (stroke + 1)
			)
		await process_frame
		var began := Time.get_ticks_usec()
		var outcome := await filler.paint(cells, words[1])
		seconds.append((Time.get_ticks_usec() - began) / 1e6)
		assert(outcome.ok, outcome.message)
	filler.target.queue_free()
	filler.queue_free()
	return seconds


# The walker steps into the next chunk as soon as its view is full, so the addon is never idle.
func _walk(sample: TileMapLayer, chunks: int) -> Dictionary:
	var world := QollapseWorld.new()
	world.sample = sample
	world.entity_root = sample
	world.target = _layer(sample)
	world.follow = Node2D.new()
	world.chunk_size = Vector2i(CHUNK, CHUNK)
	world.add_child(world.follow)
	root.add_child(world)
	_frames.resize(1000 * chunks)
	for priority: int in [-1, 1]:
		var watch := Stopwatch.new()
		watch.process_priority = priority
		watch.ticked.connect(_start_frame if priority < 0 else _end_frame)
		root.add_child(watch)
	var memory := []
	var began := Time.get_ticks_usec()
	for step in chunks + 1:
		world.follow.position.x = step * CHUNK * TILE_PIXELS
		for y in range(-world.view_distance, world.view_distance + 1):
			while not world.is_chunk_loaded(Vector2i(step + world.view_distance, y)):
				await process_frame
		memory.append(OS.get_static_memory_usage())
	var seconds := (Time.get_ticks_usec() - began) / 1e6
	var walk := {"frames": _frames.slice(0, _count), "memory": memory, "seconds": seconds}
	walk["saves"] = [await _saves(world, chunks, 0), await _saves(world, chunks, 10)]
	world.queue_free()
	return walk


# Milliseconds for each of some saves, with so many new edits by set_cell before each.
func _saves(world: QollapseWorld, chunk: int, edits: int) -> Array:
	var times := []
	for save in 15:
		for edit in edits:
			var cell := Vector2i((chunk - 2) * CHUNK + 15 * edit, 9 * save - 2 * CHUNK)
			world.target.set_cell(cell, 0, Vector2i(2, 3))
		await process_frame
		var began := Time.get_ticks_usec()
		world.save_state()
		times.append((Time.get_ticks_usec() - began) / 1000.0)
	return times


# The memory of a TileMapLayer in which as many cells are set and erased.
func _walk_without_the_addon(sample: TileMapLayer, steps: int) -> Array:
	var layer := _layer(sample)
	var memory := []
	for step in steps:
		for y in 5 * CHUNK:
			for x in range(step * CHUNK, (step + 1) * CHUNK):
				layer.set_cell(Vector2i(x, y), 0, Vector2i.ZERO)
				layer.erase_cell(Vector2i(x - 6 * CHUNK, y))
		layer.update_internals()
		memory.append(OS.get_static_memory_usage())
	return memory


func _layer(sample: TileMapLayer) -> TileMapLayer:
	var layer := TileMapLayer.new()
	layer.tile_set = sample.tile_set
	root.add_child(layer)
	return layer


func _start_frame() -> void:
	_began = Time.get_ticks_usec()


func _end_frame() -> void:
	if _count < _frames.size():
		_frames[_count] = Time.get_ticks_usec() - _began
		_count += 1
		_stalls += int(_spin() >= 2000)


# How long a millisecond of doing nothing takes, which shows the machine's own stalls.
func _spin() -> int:
	var began := Time.get_ticks_usec()
	while Time.get_ticks_usec() - began < 1000:
		pass
	return Time.get_ticks_usec() - began
