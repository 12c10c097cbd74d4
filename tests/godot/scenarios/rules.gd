extends "../harness/scenario.gd"

const ANYTHING := ["0010211220", "0010211220", "1121022001", "0202100112", "2100212201"]
const SQUARE := Rect2i(0, 0, 16, 16)


func test_several_samples_add_up_and_a_negative_one_forbids() -> void:
	var fill := filler(drawn(["00110"]), Rect2i(0, 0, 300, 1))
	fill.more_samples = [drawn(["1221"])]
	fill.negative_samples = [drawn(["11.22"])]
	succeeds(await fill.fill())
	var row: String = Maps.rows(fill.target, fill.region)[0]
	var pairs := ["00", "01", "02", "10", "11", "12", "20", "21", "22"]
	same(pairs.filter(row.contains), ["00", "01", "10", "12", "21"])


func test_pairs_beyond_the_sample_are_inferred_on_request() -> void:
	var fill := filler(drawn(["01.21.23.10.30.12"]), Rect2i(0, 0, 300, 1))
	for infer: bool in [false, true]:
		fill.infer_pairs = infer
		succeeds(await fill.fill())
		same("03" in Maps.rows(fill.target, fill.region)[0], infer)


func test_overlapping_patterns_keep_every_window_of_the_sample() -> void:
	var rows := ["0000000", "0000000", "0011000", "0011000", "0000000", "0000000"]
	var fill := filler(drawn(rows), SQUARE)
	fill.pattern_size = 3
	succeeds(await fill.fill())
	fill.region.position.x += 16
	succeeds(await fill.fill())
	var seen := _windows(fill.sample)
	expect(Maps.count(fill.target, 1) > 0)
	same(seen.merged(_windows(fill.target)).size(), seen.size())


func test_the_shmup_terrains_match_along_every_side_and_corner() -> void:
	var fill := filler(null, Rect2i(0, 0, 30, 30), layer(load("res://data/shmup_terrains.tres")))
	var outcome := await fill.fill()
	succeeds(outcome)
	same(outcome.rules.get_tiles().size(), 84)
	same(fill.target.get_used_cells().size(), 900)
	_expect_terrains_to_meet(fill.target)


func test_terrains_match_on_hexagons_and_diamonds() -> void:
	for shape: int in [TileSet.TILE_SHAPE_ISOMETRIC, TileSet.TILE_SHAPE_HEXAGON]:
		for axis in 2:
			var target := layer(_every_pair_of_corners(Maps.shaped_tile_set(shape, 0, axis)))
			succeeds(await filler(null, Rect2i(0, 1, 8, 8), target).fill())
			_expect_terrains_to_meet(target)


func test_a_tiles_probability_scales_its_weight() -> void:
	var fill := filler(drawn(ANYTHING), SQUARE)
	fill.sample.tile_set.get_source(0).get_tile_data(Vector2i(1, 0), 0).probability = 0
	succeeds(await fill.fill())
	same(Maps.count(fill.target, 1), 0)
	fill.use_probabilities = false
	succeeds(await fill.fill())
	expect(Maps.count(fill.target, 1) > 40)


func test_a_probability_in_custom_data_scales_the_weight_unless_it_is_unset() -> void:
	var fill := filler(drawn(["0101"]), SQUARE)
	var tile_set: TileSet = fill.sample.tile_set
	tile_set.add_custom_data_layer()
	tile_set.set_custom_data_layer_name(0, "probability")
	tile_set.set_custom_data_layer_type(0, TYPE_FLOAT)
	tile_set.get_source(0).get_tile_data(Vector2i(1, 0), 0).set_custom_data("probability", 4.0)
	var rules := (await fill.learn()).rules
	same([rules.get_weight("0:0:0"), rules.get_weight("0:1:0")], [2.0, 8.0])


func test_a_terrain_set_that_does_not_exist_is_named() -> void:
	var fill := filler(null, SQUARE, layer(meadow().tile_set))
	fill.terrain_set = 5
	fails(await fill.fill(), "bad-input", "Terrain Set is 5")


func test_saved_rules_fill_without_a_sample_and_follow_their_weights() -> void:
	var sample := drawn(ANYTHING)
	var rules := (await filler(sample, SQUARE).learn()).rules
	same(rules.get_weight("0:2:0"), float(Maps.count(sample, 2)))
	rules.set_weight("0:2:0", 1000)
	ResourceSaver.save(rules, "user://règles à moi.tres")
	var fill := filler(null, SQUARE, drawn([]))
	fill.rules = load("user://règles à moi.tres")
	fill.likeness = 0
	succeeds(await fill.fill())
	expect(Maps.count(fill.target, 2) > 220, Maps.count(fill.target, 2))
	fill.rules.set_weight("0:2:0", 0)
	succeeds(await fill.fill())
	same(Maps.count(fill.target, 2), 0)


func test_the_rules_resource_of_the_first_release_still_fills() -> void:
	var sample := meadow()
	var fill := filler(null, SQUARE, layer(sample.tile_set))
	fill.rules = load("res://v1/godot_rules.tres")
	same(fill.rules.get_weight("0:2:3"), 0.0)
	succeeds(await fill.fill())
	same(fill.target.get_used_cells().size(), 256)
	same(fill.target.get_used_cells_by_id(0, Vector2i(2, 3)), [])
	looks_like(fill.target, sample)


func test_a_model_file_finds_its_tiles_by_custom_data_or_by_reference() -> void:
	var model := {
		"tiles": [{"name": "water"}, {"name": "île", "reference": "0:15:0"}],
		"rules":
		[
			{"tile": "water", "neighbors": [{"directions": ["east"], "tiles": ["île"]}]},
			{"tile": "île", "neighbors": [{"directions": ["east"], "tiles": ["water"]}]},
		]
	}
	var fill := filler(null, Rect2i(0, 0, 4, 1), layer(load("res://demos/art/meadow.tres")))
	fill.model = write("user://mon modèle.JSON", "// A comment\n" + JSON.stringify(model))
	succeeds(await fill.fill())
	expect(Maps.rows(fill.target, fill.region)[0] in ["015015", "150150"])
	write(fill.model, JSON.stringify(model).replace("water", "lava"))
	fails(await fill.fill(), "bad-input", 'Unknown tile "lava": the TileSet')
	fill.model = "res://nowhere.json"
	fails(await fill.fill(), "bad-input", "There is no file res://nowhere.json")
	fill.model = "skyline"
	fails(await fill.fill(), "bad-input", "cube lattice")


func test_a_turned_tile_of_a_model_is_turned_on_the_map() -> void:
	var sockets := {"east": "a", "north": "a", "west": "b", "south": "b"}
	var tile := {"name": "roof", "reference": "0:0:0", "sockets": sockets, "rotate": true}
	var flat := filler(null, Rect2i(0, 0, 1, 1), drawn([]))
	flat.model = write("user://flat.json", JSON.stringify({"tiles": [tile]}))
	flat.controls = [control(QollapseBorder, ["roof 1"])]
	succeeds(await flat.fill())
	var anticlockwise := (
		TileSetAtlasSource.TRANSFORM_TRANSPOSE | TileSetAtlasSource.TRANSFORM_FLIP_V
	)
	same(flat.target.get_cell_alternative_tile(Vector2i.ZERO), anticlockwise)
	var solid := filler(null, Rect2i(9, 9, 1, 1), Maps.towers(added(GridMap.new())))
	solid.model = write("user://solid.json", JSON.stringify({"lattice": "cube", "tiles": [tile]}))
	solid.controls = flat.controls
	succeeds(await solid.fill())
	same(solid.target.get_cell_item_basis(Vector3i(9, 0, 9)) * Vector3.RIGHT, Vector3.FORWARD)


func test_a_bare_target_gets_a_tile_set_from_the_models_art() -> void:
	var knots := OS.get_environment("DATA").path_join("tilesets/Knots.xml")
	var desert := OS.get_environment("DATA").path_join("tiled/desert.tmx")
	for model: String in ["pipes", "hexmap", knots, desert]:
		var fill := filler(null, Rect2i(0, 0, 8, 8), layer(null))
		fill.model = model
		succeeds(await fill.fill())
		same(fill.target.get_used_cells().size(), 64)
		expect(fill.target.get_cell_tile_data(Vector2i.ZERO).get_custom_data("name"), model)


func test_pictures_text_and_ldtk_fill_a_bare_target() -> void:
	var counts := {
		"pictures/pillMortal.png": 36,
		"tiled/wangblob.png": 48,
		"text/cave.lvl": 4,
		"cases/level.txt": 2,
		"cases/hex.tmx": 2,
		"ldtk/AutoLayers_1_basic.ldtk": 2,
	}
	for file: String in counts:
		var fill := filler(null, Rect2i(0, 0, 14, 14), layer(null))
		fill.model = OS.get_environment("DATA").path_join(file)
		succeeds(await fill.fill())
		expect(fill.target.get_used_cells().size() > 20, file)
		same(fill.target.tile_set.get_source(0).get_tiles_count(), counts[file])


func test_a_pictures_grid_can_be_overruled() -> void:
	var fill := filler(null, Rect2i(0, 0, 4, 4), layer(null))
	fill.model = OS.get_environment("DATA").path_join("pictures/kyst.png")
	fill.picture = QollapseGenerator.Picture.MAP
	fill.picture_tile_size = Vector2i(8, 8)
	var outcome: QollapseOutcome = await fill.learn()
	same(outcome.rules.model["tiles"].size(), 157)


func _windows(map: TileMapLayer) -> Dictionary:
	var found := {}
	for cell in map.get_used_cells():
		if map.get_used_rect().encloses(Rect2i(cell, Vector2i(3, 3))):
			found[Maps.rows(map, Rect2i(cell, Vector2i(3, 3)))] = true
	return found


# A tile for each way to paint its corners with two terrains.
func _every_pair_of_corners(tile_set: TileSet) -> TileSet:
	tile_set.add_terrain_set()
	tile_set.set_terrain_set_mode(0, TileSet.TERRAIN_MODE_MATCH_CORNERS)
	tile_set.add_terrain(0)
	tile_set.add_terrain(0)
	var source: TileSetAtlasSource = tile_set.get_source(0)
	for code in 64:
		var data := source.get_tile_data(
			Vector2i.ZERO, source.create_alternative_tile(Vector2i.ZERO)
		)
		data.terrain_set = 0
		var corners := range(16).filter(data.is_valid_terrain_peering_bit)
		for index in corners.size():
			data.set_terrain_peering_bit(corners[index], code >> index & 1)
	return tile_set


# Peering bits that lie at the same point of the map have the same terrain.
func _expect_terrains_to_meet(map: TileMapLayer) -> void:
	var at_point := {}
	var clashes := 0
	var meetings := 0
	for cell in map.get_used_cells():
		var data := map.get_cell_tile_data(cell)
		for bit: TileSet.CellNeighbor in range(16).filter(data.is_valid_terrain_peering_bit):
			var point := _point_of(map, cell, bit)
			meetings += int(at_point.has(point))
			var terrain := data.get_terrain_peering_bit(bit)
			clashes += int(at_point.get_or_add(point, terrain) != terrain)
	expect(meetings > map.get_used_cells().size() and clashes == 0, [meetings, clashes])


# The sum of the centres of the cells that meet there, which is the same from each of them.
func _point_of(map: TileMapLayer, cell: Vector2i, bit: TileSet.CellNeighbor) -> Array:
	var centre := map.map_to_local(cell)
	if map.tile_set.tile_shape != TileSet.TILE_SHAPE_HEXAGON:
		return [centre + map.map_to_local(map.get_neighbor_cell(cell, bit))]
	var towards := Vector2.from_angle((bit >> 1) * PI / 4)
	var around := Array(map.get_surrounding_cells(cell)).map(map.map_to_local)
	around.sort_custom(
		func(a: Vector2, b: Vector2) -> bool:
			return towards.dot(centre.direction_to(a)) > towards.dot(centre.direction_to(b))
	)
	return [centre + around[0] + around[1]]
