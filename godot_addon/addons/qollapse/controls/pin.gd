@tool
class_name QollapsePin
extends QollapseControl
## Some cells hold only these tiles. Use it to lay out rooms or paths and leave the details open.
##
## The editor's Pin tool places them.

## The cells of a flat target. Those outside the region are ignored.
@export var cells: Array[Vector2i] = []
## The cells of a [GridMap].
@export var cells_3d: Array[Vector3i] = []


func _add_to(setting: _Setting) -> void:
	var names := setting.palette.select(tiles)
	for at: Array in setting.positions_of(cells) + setting.positions_of(cells_3d):
		setting.message.get_or_add("pins", []).append({"at": at, "tiles": names})


func _is_local() -> bool:
	return true
