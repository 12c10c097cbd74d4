extends SceneTree
# Saves ten levels of knight twice, at 1.5 times its sides or at SIZE. Prints JSON.


func _initialize() -> void:
	await process_frame
	var runs := []
	for random_seed: int in [1, 11]:
		runs.append(await _make(random_seed))
	print("RESULT ", JSON.stringify(runs))
	quit()


# From the call to the last file, with a new node that has to learn first.
func _make(random_seed: int) -> Dictionary:
	var level: Node = load("res://knight/knight.tscn").instantiate()
	var drawn: Rect2i = level.get_node("TileMap").get_used_rect()
	var filler := QollapseFill.new()
	filler.sample = level
	filler.entity_root = level
	filler.region = Rect2i(drawn.position, drawn.size * 1.5)
	if OS.has_environment("SIZE"):
		var size: Array = JSON.parse_string(OS.get_environment("SIZE"))
		filler.region.size = Vector2i(size[0], size[1])
	filler.jump_velocity = -300
	filler.speed = 130
	filler.random_seed = random_seed
	root.add_child(level)
	root.add_child(filler)
	var began := Time.get_ticks_usec()
	var outcome := await filler.make_levels(10, "res://levels", true)
	var seconds := (Time.get_ticks_usec() - began) / 1e6
	assert(outcome.scenes.size() == 10, outcome.message)
	filler.queue_free()
	level.queue_free()
	return {"seconds": seconds, "size": "%d×%d" % [filler.region.size.x, filler.region.size.y]}
