@tool
class_name QollapseBorder
extends QollapseControl
## The region's outermost cells hold only these tiles. Where drawn tiles adjoin, there is no border.

## Only the cells at these sides, such as "north", "southeast" or "down". If empty, all sides.
@export var sides := PackedStringArray()


func _add_to(setting: _Setting) -> void:
	setting.add("borders", tiles, {"sides": sides})


func _is_local() -> bool:
	return true
