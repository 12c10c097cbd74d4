@tool
extends ConfirmationDialog
# Asks which chunks to bake, and where to.

signal chosen(folder: String, chunks: Rect2i)

const Widgets := preload("widgets.gd")

var _folder := LineEdit.new()
var _reach := SpinBox.new()


func _init() -> void:
	title = "Bake Chunks"
	ok_button_text = "Bake"
	var grid := GridContainer.new()
	grid.columns = 2
	add_child(grid)
	Widgets.label(grid, "Folder")
	_folder.text = "res://baked"
	_folder.size_flags_horizontal = Control.SIZE_EXPAND_FILL
	grid.add_child(_folder)
	Widgets.label(grid, "Chunks on each side of the origin")
	_reach.value = 4
	_reach.allow_greater = true
	_reach.custom_minimum_size.x = 200 * EditorInterface.get_editor_scale()
	grid.add_child(_reach)
	confirmed.connect(_on_confirmed)


func _on_confirmed() -> void:
	chosen.emit(_folder.text, Rect2i(0, 0, 1, 1).grow(int(_reach.value)))
