extends Area2D
## Something to collect. The world remembers that it was freed, so it stays gone.

signal collected(gems: int)

@export var worth := 1


func _ready() -> void:
	body_entered.connect(_on_body_entered)


func _on_body_entered(_hero: Node2D) -> void:
	collected.emit(worth)
	queue_free()
