@tool
extends EditorPlugin
# Runs scenarios inside the editor.

const Scenario := preload("scenario.gd")


func _ready() -> void:
	await get_tree().create_timer(1).timeout
	await _scanned()
	await Scenario.run_planned(self)
	await _scanned()
	get_tree().quit()


func _scanned() -> void:
	while EditorInterface.get_resource_filesystem().is_scanning():
		await get_tree().process_frame
