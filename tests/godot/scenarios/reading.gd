extends "../harness/scenario.gd"
# Samples that need more than their pairs.

const HILLS := ["...111....", ".11222111.", "1223222221", "2233223222", "2222222222"]


func test_a_side_view_is_filled_with_ground_below_and_blanks_above() -> void:
	var fill := filler(drawn(HILLS), Rect2i(0, 0, 16, 8))
	succeeds(await fill.fill())
	var rows := Maps.rows(fill.target, Rect2i(0, 0, 16, 8))
	expect(rows[0].count(".") >= 8 and "2" not in rows[0], rows[0])
	same(rows[7], "2".repeat(16))


func test_a_world_of_version_1_bakes_the_model_of_release_1() -> void:
	var world := QollapseWorld.new()
	world.world_version = 1
	world.sample = drawn(HILLS)
	world.target = layer(world.sample.tile_set)
	world.follow = added(Node2D.new())
	world.chunk_size = Vector2i(8, 8)
	succeeds(await added(world).bake("user://hills", Rect2i(0, 0, 1, 1)))
	var index: Dictionary = JSON.parse_string(
		FileAccess.get_file_as_string("user://hills/world.json")
	)
	var model: Dictionary = index["world"]["model"]["inline"]
	same([model["version"], model["tiles"].size(), model.has("learned")], [1.0, 3, false])
