extends CharacterBody2D
## The arrow keys move it.

## It has found the stairs.
signal won

const SPEED := 90.0

@onready var _start := position


func _ready() -> void:
	$Camera.make_current()


func _physics_process(_delta: float) -> void:
	velocity = SPEED * Input.get_vector("ui_left", "ui_right", "ui_up", "ui_down")
	move_and_slide()


func hurt() -> void:
	position = _start


func win() -> void:
	won.emit()
	create_tween().tween_property($Sprite, "scale", Vector2.ZERO, 0.3)
	set_physics_process(false)
