extends Area2D
## A coin, the key or the stairs. What it does is up to the level, which connects its signal.

## The player has touched it.
signal taken


func _ready() -> void:
	body_entered.connect(_on_body_entered)


func _on_body_entered(_player: Node2D) -> void:
	taken.emit()
	queue_free()
