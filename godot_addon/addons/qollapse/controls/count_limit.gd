@tool
class_name QollapseCountLimit
extends QollapseControl
## These tiles together fill a number of the region's cells, those already drawn included.

## The fewest cells.
@export_range(0, 100, 1, "or_greater") var minimum := 0
## The most cells, or -1 for any number.
@export_range(-1, 100, 1, "or_greater") var maximum := -1


func _add_to(setting: _Setting) -> void:
	var outside := setting.count_in_rim(tiles)
	var bounds := {"min": minimum + outside}
	if maximum >= 0:
		bounds["max"] = maximum + outside
	setting.add("limits", tiles, bounds)
