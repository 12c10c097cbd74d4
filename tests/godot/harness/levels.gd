@tool
extends RefCounted
# A small level with nodes, seen from above, built as a designer would.

const Maps := preload("maps.gd")

const ROOMS := [
	"1111111111111111",
	"1000001100000001",
	"1000001100000001",
	"1000000000011001",
	"1000001100011001",
	"1110111100000001",
	"1110111111101111",
	"1000001111101111",
	"1000001100000001",
	"1000000000000001",
	"1000001100000001",
	"1111111111111111",
]
const SCRIPT := """extends Area2D
signal taken
@export var worth := 1
@export var partner: Node
@export var friends: Array[Node] = []
@export var watched: NodePath
var heard := []
var partner_when_ready: Node
func _ready() -> void:
	partner_when_ready = partner
func hear(word := "") -> void:
	heard.append(word)
"""


# Its maps and nodes belong to it, as if it had been opened from a file.
static func rooms(folder := "user://") -> Node2D:
	var level := Node2D.new()
	level.name = "Rooms"
	var map := TileMapLayer.new()
	map.tile_set = tile_set()
	for y in ROOMS.size():
		for x: int in ROOMS[y].length():
			map.set_cell(Vector2i(x, y), 0, Vector2i(int(ROOMS[y][x]), 0))
	put(level, map, "Map")
	var player := put(level, _thing("player", folder), "Player", Vector2(40, 40))
	var coins := put(level, Node2D.new(), "Coins")
	var hud := put(level, Node.new(), "Score")
	hud.set_meta("best", 12)
	for place: Vector2 in [Vector2(72, 26), Vector2(152, 42), Vector2(42, 152), Vector2(200, 152)]:
		var coin := put(coins, _thing("coin", folder), "Coin", place)
		coin.set("worth", 5)
		coin.set("watched", NodePath("../../Player"))
		coin.add_to_group("loot", true)
		coin.connect("taken", Callable(player, "hear").bind("coin"), CONNECT_PERSIST)
	var pads := [Vector2(24, 72), Vector2(232, 24)].map(
		func(place: Vector2) -> Node: return put(level, _thing("pad", folder), "Pad", place)
	)
	pads[0].partner = pads[1]
	pads[1].partner = pads[0]
	pads[0].friends.append(player)
	var pit := put(level, Area2D.new(), "Pit", Vector2(0, 220))
	pit.collision_layer = 0
	put(pit, CollisionShape2D.new(), "Shape").shape = WorldBoundaryShape2D.new()
	return level


# Tile 1 is solid.
static func tile_set() -> TileSet:
	var made := Maps.plain_tile_set()
	made.add_physics_layer()
	var wall: TileData = made.get_source(0).get_tile_data(Vector2i(1, 0), 0)
	wall.add_collision_polygon(0)
	wall.set_collision_polygon_points(
		0, 0, [Vector2(-8, -8), Vector2(8, -8), Vector2(8, 8), Vector2(-8, 8)]
	)
	return made


static func put(parent: Node, node: Node, name: String, place := Vector2.ZERO) -> Node:
	node.name = name
	parent.add_child(node, true)
	node.owner = parent.owner if parent.owner else parent
	if node is Node2D:
		node.position = place
	return node


# The instances of one scene under a node.
static func all(kind: String, node: Node) -> Array:
	return node.find_children("*", "", true, false).filter(
		func(each: Node) -> bool: return each.scene_file_path.get_file() == kind + ".tscn"
	)


# The cells of tile 0 that can be walked to from one.
static func floor_from(map: TileMapLayer, start: Vector2i) -> Dictionary:
	var reached := {}
	var waiting := [start]
	for cell: Vector2i in waiting:
		if not reached.has(cell) and map.get_cell_atlas_coords(cell).x == 0:
			reached[cell] = true
			waiting.append_array(map.get_surrounding_cells(cell))
	return reached


static func _thing(kind: String, folder: String) -> Node:
	var path := folder.path_join(kind + ".tscn")
	if not FileAccess.file_exists(path):
		FileAccess.open(folder.path_join("thing.gd"), FileAccess.WRITE).store_string(SCRIPT)
		var thing := Area2D.new()
		thing.name = kind
		thing.set_script(load(folder.path_join("thing.gd")))
		var shape := put(thing, CollisionShape2D.new(), "Shape")
		shape.shape = CircleShape2D.new()
		shape.shape.radius = 5
		var scene := PackedScene.new()
		scene.pack(thing)
		ResourceSaver.save(scene, path)
		thing.free()
	return load(path).instantiate(PackedScene.GEN_EDIT_STATE_INSTANCE)
