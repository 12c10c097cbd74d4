extends CharacterBody2D
## Walks with the arrow keys.

const SPEED := 130.0

@onready var _sprite: Sprite2D = $Sprite


func _physics_process(_delta: float) -> void:
	velocity = Input.get_vector("ui_left", "ui_right", "ui_up", "ui_down") * SPEED
	if velocity.x:
		_sprite.flip_h = velocity.x < 0
	move_and_slide()
