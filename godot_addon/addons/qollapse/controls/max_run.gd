@tool
class_name QollapseMaxRun
extends QollapseControl
## No straight line holds more than a number of these tiles in a row.

## The most tiles in a row.
@export_range(1, 32, 1, "or_greater") var length := 3
## Only the lines that run in these directions, such as "east". If empty, all lines.
@export var directions := PackedStringArray()


func _add_to(setting: _Setting) -> void:
	setting.add("maxRuns", tiles, {"length": length, "directions": directions})
