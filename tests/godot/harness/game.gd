extends SceneTree
# Runs scenarios as a game.

const Scenario := preload("scenario.gd")


func _initialize() -> void:
	await process_frame
	await Scenario.run_planned(root)
	quit()
