extends "../harness/scenario.gd"
# Sketches on the terrains of real projects, beside what Godot's own brush makes of them.

const AREA := Rect2i(0, 0, 40, 30)
const RIGHT_BITS := {15: 11, 0: 8, 3: 7}
const BOTTOM_BITS := {3: 15, 4: 12, 7: 11}
# The hashes of the models that release 1 made of these terrain sets.
const FIRST_RELEASE := [
	["skeleton", 0, "92db56f9296538d247ad66c4c1048d419670c3aa4eaa14692769c840d35c9c56"],
	["town", 0, "067c29f218df5cd1409b76f30e8f6cf211a2d6ccbb9d4c0508b658ec26b5f8a6"],
	["town", 1, "bab49b1d9699d3a44ca9d8d2ac15818493b24f99d50fedac9f3ab2add14f55cd"],
]


func test_dirt_lies_on_grass_where_it_was_sketched() -> void:
	var both := await _painted(project_map("town").tile_set, 1, _round_blobs(), 1)
	same(both["ours"], {"wrong_sides": 0, "seams": 0, "missed": 0})


func test_woods_are_as_close_as_with_the_brush_whose_sides_do_not_match() -> void:
	var both := await _painted(project_map("town").tile_set, 0, _round_blobs())
	same([both["ours"]["wrong_sides"], both["ours"]["missed"]], [0, 0])
	expect(both["brush"]["wrong_sides"] > 0, both)


func test_platforms_that_the_set_can_make_are_as_close_as_with_the_brush() -> void:
	var hills := _round_blobs().filter(func(cell: Vector2i) -> bool: return cell.y <= 9)
	var both := await _painted(project_map("skeleton").tile_set, 0, hills)
	same(both["ours"], {"wrong_sides": 0, "seams": 0, "missed": 0})


# The set has no tile for an inner corner at the bottom left.
func test_round_platforms_give_up_a_few_cells_where_the_brush_leaves_wrong_sides() -> void:
	var both := await _painted(project_map("skeleton").tile_set, 0, _round_blobs())
	same([both["ours"]["wrong_sides"], both["ours"]["seams"]], [0, 0])
	expect(both["ours"]["missed"] < 0.04 * AREA.get_area(), both)
	expect(both["brush"]["wrong_sides"] > 0, both)


func test_platforms_without_a_sketch_have_no_seams() -> void:
	var fill := filler(null, AREA, layer(project_map("skeleton").tile_set))
	succeeds(await fill.fill())
	var faults := _faults(fill.target, {})
	same([faults["wrong_sides"], faults["seams"]], [0, 0])
	expect(fill.target.get_used_cells().size() > 100)


func test_a_world_of_version_1_has_the_rules_of_release_1() -> void:
	for case: Array in FIRST_RELEASE:
		var world := QollapseWorld.new()
		world.target = layer(project_map(case[0]).tile_set)
		world.world_version = 1
		world.terrain_set = case[1]
		added(world).set_process(false)
		var rules := (await world.learn()).rules
		same((await world.client.learn(rules._source())).response["modelHash"], case[2])


func _round_blobs() -> Array:
	var cells := []
	for y in AREA.size.y:
		for x in AREA.size.x:
			var ellipse := Vector2((x - 10) / 8.3, (y - 9) / 6.3).length() < 1
			var disc := Vector2(x - 29, y - 9).length() < 6.4
			var slanted := Vector2((x - 19) / 11.3, (y - 22 - (x - 19) * 0.15) / 3.8).length() < 1
			if ellipse or disc or slanted:
				cells.append(Vector2i(x, y))
	return cells


# The faults of ours and of the brush, for blobs of terrain 0 on a ground or on nothing.
func _painted(tile_set: TileSet, terrain_set: int, blobs: Array, ground := -1) -> Dictionary:
	var fill := filler(null, AREA, layer(tile_set))
	fill.terrain_set = terrain_set
	var wanted := {}
	for y in AREA.size.y:
		for x in AREA.size.x:
			wanted[Vector2i(x, y)] = ground
	var brushed := layer(tile_set)
	if ground >= 0:
		brushed.set_cells_terrain_connect(wanted.keys(), terrain_set, ground)
	brushed.set_cells_terrain_connect(blobs, terrain_set, 0)
	for cell: Vector2i in blobs:
		wanted[cell] = 0
	for cell: Vector2i in wanted:
		var word := (
			tile_set.get_terrain_name(terrain_set, wanted[cell]) if wanted[cell] >= 0 else ""
		)
		fill.sketch[Vector3i(cell.x, cell.y, 0)] = word if word else "empty"
	succeeds(await fill.fill())
	return {"ours": _faults(fill.target, wanted), "brush": _faults(brushed, wanted)}


# A side is wrong if its bits differ, unless an unset one lies against a third terrain's.
# A seam is an unset side between two cells of one terrain.
func _faults(map: TileMapLayer, wanted: Dictionary) -> Dictionary:
	var found := {"wrong_sides": 0, "seams": 0, "missed": 0}
	for y in AREA.size.y:
		for x in AREA.size.x:
			var cell := Vector2i(x, y)
			var own := _bits(map, cell)
			found["missed"] += int(wanted.get(cell, own["center"]) != own["center"])
			for step: Vector2i in [Vector2i.RIGHT, Vector2i.DOWN]:
				if AREA.has_point(cell + step):
					var other := _bits(map, cell + step)
					var shared := RIGHT_BITS if step.x else BOTTOM_BITS
					found["wrong_sides"] += int(_clash(own, other, shared))
					var joined: bool = own["center"] == other["center"]
					found["seams"] += int(joined and own.get(shared.keys()[1], 0) < 0)
	return found


func _clash(own: Dictionary, other: Dictionary, shared: Dictionary) -> bool:
	for bit: int in shared:
		var here: int = own.get(bit, -1)
		var there: int = other.get(shared[bit], -1)
		var bare: Dictionary = own if here < 0 else other
		var on_ground: bool = (
			mini(here, there) < 0 and bare["center"] not in [-1, maxi(here, there)]
		)
		if here != there and not on_ground:
			return true
	return false


func _bits(map: TileMapLayer, cell: Vector2i) -> Dictionary:
	var data := map.get_cell_tile_data(cell)
	var bits := {"center": data.terrain if data else -1}
	for bit: TileSet.CellNeighbor in (
		range(16).filter(data.is_valid_terrain_peering_bit) if data else []
	):
		bits[bit] = data.get_terrain_peering_bit(bit)
	return bits
