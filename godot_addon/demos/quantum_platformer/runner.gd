extends CharacterBody2D
## Runs and jumps by itself until a key is pressed. It can jump in mid-air.

const SPEED := 90.0
const JUMP_SPEED := 230.0
const GRAVITY := 640.0

var _is_steered := false

@onready var _sprite: Sprite2D = $Sprite


func _physics_process(delta: float) -> void:
	_is_steered = _is_steered or Input.is_anything_pressed()
	var heading := Input.get_axis("ui_left", "ui_right") if _is_steered else 1.0
	var jumps := is_on_wall() and velocity.y >= 0
	if _is_steered:
		jumps = Input.is_action_just_pressed("ui_accept") or Input.is_action_just_pressed("ui_up")
	velocity = Vector2(heading * SPEED, -JUMP_SPEED if jumps else velocity.y + GRAVITY * delta)
	if heading:
		_sprite.flip_h = heading < 0
	move_and_slide()
