extends Node2D
## An endless land that looks like its Sample. What you plant is there when you come back.

const WALKING_SPEED := 150.0
const WADING_SPEED := 70.0
const FLOWERS := Vector2i(2, 3)

@onready var _land: TileMapLayer = $Land
@onready var _hero: Sprite2D = $Hero
@onready var _status: Label = $Hud/Status


func _ready() -> void:
	$Sample.hide()


func _process(delta: float) -> void:
	var ground := _land.get_cell_tile_data(_land.local_to_map(_hero.position))
	if ground == null:
		return
	var heading := Input.get_vector("ui_left", "ui_right", "ui_up", "ui_down")
	var speed := WALKING_SPEED if ground.get_custom_data("walkable") else WADING_SPEED
	var next := _hero.position + heading * speed * delta
	if _land.get_cell_tile_data(_land.local_to_map(next)):
		_hero.position = next
	if heading.x:
		_hero.flip_h = heading.x < 0
	if Input.is_action_pressed("ui_accept") and ground.get_custom_data("name"):
		_land.set_cell(_land.local_to_map(_hero.position), 0, FLOWERS)


func _on_chunk_loaded(chunk: Vector2i) -> void:
	_status.text = "Arrows walk, and Space plants flowers. Latest chunk: %s" % chunk


func _on_disconnected() -> void:
	_status.text = "The sidecar does not answer. The land will grow again when it is back."


func _on_failed(outcome: QollapseOutcome) -> void:
	_status.text = outcome.message
