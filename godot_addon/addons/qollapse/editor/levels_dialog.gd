@tool
extends ConfirmationDialog
# Asks how many levels to make, how large, and where to.

signal chosen(count: int, folder: String, cells: Vector2i, overwrite: bool)

const Widgets := preload("widgets.gd")

var _count := SpinBox.new()
var _width := SpinBox.new()
var _height := SpinBox.new()
var _folder := LineEdit.new()
var _overwrite := CheckBox.new()


func _init() -> void:
	title = "Make Levels"
	ok_button_text = "Make"
	var grid := GridContainer.new()
	grid.columns = 2
	add_child(grid)
	var rows := {
		"Levels": _count, "Width": _width, "Height": _height, "Folder": _folder, "": _overwrite
	}
	for label: String in rows:
		Widgets.label(grid, label)
		rows[label].size_flags_horizontal = Control.SIZE_EXPAND_FILL
		grid.add_child(rows[label])
	for number: SpinBox in [_count, _width, _height]:
		number.min_value = 1
		number.allow_greater = true
		number.select_all_on_focus = true
		number.update_on_text_changed = true
		number.suffix = "" if number == _count else "cells"
	_count.value = 10
	_folder.text = "res://levels"
	_overwrite.text = "Replace files of the same name"
	_overwrite.tooltip_text = "Otherwise the new levels get the next free numbers."
	confirmed.connect(_on_confirmed)


func ask(cells: Vector2i) -> void:
	_width.value = cells.x
	_height.value = cells.y
	_overwrite.button_pressed = false
	popup_centered()


func _on_confirmed() -> void:
	var cells := Vector2i(int(_width.value), int(_height.value))
	chosen.emit(int(_count.value), _folder.text, cells, _overwrite.button_pressed)
