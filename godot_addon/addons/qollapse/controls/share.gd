@tool
class_name QollapseShare
extends QollapseControl
## These tiles together fill about this much of the region. It is a wish, so it never fails a fill.

## From 0 to 1.
@export_range(0, 1, 0.01) var fraction := 0.25


func _add_to(setting: _Setting) -> void:
	setting.add("shares", tiles, {"fraction": fraction})
