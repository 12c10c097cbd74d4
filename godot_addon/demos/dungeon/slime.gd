extends CharacterBody2D
## It slides until it meets a wall, and then turns. It sends the player back to the start.

const SPEED := 28.0

@export var heading := Vector2.RIGHT


func _physics_process(delta: float) -> void:
	var hit := move_and_collide(heading * SPEED * delta)
	if hit:
		heading = -heading
		if hit.get_collider().has_method("hurt"):
			hit.get_collider().hurt()
