extends SceneTree
# Waits for the demo's first chunk, and tells which process made it.

const Launcher := preload("res://addons/qollapse/client/launcher.gd")


func _initialize() -> void:
	var game: Node = load("res://demos/endless_world/endless_world.tscn").instantiate()
	root.add_child(game)
	await game.get_node("World").chunk_loaded
	var cells: int = game.get_node("Land").get_used_cells().size()
	var told := {"cells": cells, "program": Launcher.command()[0], "pid": Launcher._own.pid}
	print("STREAMED ", JSON.stringify(told))
	quit()
