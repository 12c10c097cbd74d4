extends StaticBody2D
## It blocks the way until the key is found.


func unlock() -> void:
	queue_free()
