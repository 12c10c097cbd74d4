@tool
class_name QollapseSeparation
extends QollapseControl
## Any two of these tiles keep a distance.

## The fewest steps from neighbour to neighbour between two of them.
@export_range(1, 32, 1, "or_greater") var distance := 4


func _add_to(setting: _Setting) -> void:
	setting.add("separations", tiles, {"distance": distance})
