@tool
@icon("../icons/rules.svg")
class_name QollapseControl
extends Resource
## What a designer asks of a content beyond the rules. Add one of its kinds to
## [member QollapseGenerator.controls].

const _Setting := preload("setting.gd")

## The tiles that this is about. A word is a tile's name, a terrain's name, the name of a boolean
## custom data layer, a text in a tile's custom data, or the name of a [MeshLibrary] item.
@export var tiles := PackedStringArray():
	set(value):
		tiles = value
		emit_changed()


# Adds itself to the schema's Controls.
func _add_to(_setting: _Setting) -> void:
	pass
