extends Node2D
## Collect gems in an endless land that looks like its Sample. The village is drawn by hand in Land.
##
## Save, redraw the Sample and load again: the saved land stays as it was.

const SAVE := "user://endless_world.json"
const FLOWERS := Vector2i(2, 3)
const GRASS := Vector2i(15, 1)
const KEYS := "Arrows walk, Space plants flowers, H goes home, S saves and L loads."

var gems := 0

@onready var _world: QollapseWorld = $World
@onready var _land: TileMapLayer = $Land
@onready var _hero: CharacterBody2D = $Hero
@onready var _status: Label = $Hud/Status


func _ready() -> void:
	_put_away($Sample)
	go_home()


func _unhandled_key_input(event: InputEvent) -> void:
	match event.keycode if event.is_pressed() else KEY_NONE:
		KEY_SPACE:
			var cell := _land.local_to_map(_hero.position)
			if _land.get_cell_atlas_coords(cell) == GRASS:
				_world.edit_cell(_land, cell, 0, FLOWERS)
		KEY_H:
			go_home()
		KEY_S:
			save_game()
		KEY_L:
			load_game()


func go_home() -> void:
	_hero.process_mode = Node.PROCESS_MODE_DISABLED
	_hero.global_position = await _world.get_start()
	_hero.process_mode = Node.PROCESS_MODE_INHERIT


func save_game() -> void:
	var game := {"land": _world.save_state(), "gems": gems}
	game["hero"] = [_hero.position.x, _hero.position.y]
	FileAccess.open(SAVE, FileAccess.WRITE).store_string(JSON.stringify(game))
	_show("Saved.")


func load_game() -> void:
	if not FileAccess.file_exists(SAVE):
		_show("Nothing is saved yet.")
		return
	var game: Dictionary = JSON.parse_string(FileAccess.get_file_as_string(SAVE))
	_hero.process_mode = Node.PROCESS_MODE_DISABLED
	_hero.position = Vector2(game["hero"][0], game["hero"][1])
	gems = int(game["gems"])
	_world.load_state(game["land"])
	var around := Rect2i(_land.local_to_map(_hero.position), Vector2i.ONE).grow(8)
	if (await _world.load_area(around)).ok:
		_hero.process_mode = Node.PROCESS_MODE_INHERIT
		_show("Loaded.")


# The world learns from it, but the hero must neither see it nor run into it.
func _put_away(sample: TileMapLayer) -> void:
	sample.hide()
	sample.enabled = false
	sample.process_mode = Node.PROCESS_MODE_DISABLED


func _show(news := "") -> void:
	_status.text = "Gems: %d. %s %s" % [gems, KEYS, news]


func _on_entity_placed(treasure: Node, _id: String) -> void:
	treasure.collected.connect(_on_collected)


func _on_collected(worth: int) -> void:
	gems += worth
	_show()


func _on_disconnected() -> void:
	_status.text = "The land will grow again soon. " + _world.client.get_trouble()


func _on_failed(outcome: QollapseOutcome) -> void:
	_status.text = outcome.message
