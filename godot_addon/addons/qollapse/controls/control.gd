@tool
@icon("../icons/rules.svg")
class_name QollapseControl
extends Resource
## What you ask of a map beyond the rules. Add one of its kinds to
## [member QollapseGenerator.controls].

const _Setting := preload("setting.gd")

## The tiles that this is about. A word is a tile's name, a terrain's name, the name of a boolean
## custom data layer, a text in a tile's custom data, or the name of a [MeshLibrary] item. A count
## limit, a pin, a ban and a separation also take a kind of node.
@export var tiles := PackedStringArray():
	set(value):
		tiles = value
		emit_changed()


# What to do about it before it can be used, after "Entry 2 of Controls".
func _mistake() -> String:
	return "" if tiles else "lists no tiles. Open it and press Pick Tiles…"


# Whether it speaks of each cell by itself, so that it holds in any part of the region too.
func _is_local() -> bool:
	return false


# Adds itself to the schema's Controls.
func _add_to(_setting: _Setting) -> void:
	pass
