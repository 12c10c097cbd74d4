@tool
extends "tool.gd"


func _init(session: Session) -> void:
	super(session)
	title = "Rectangle"
	tip = "Drag in the viewport to set the region, then press Fill."


# A stray click does not shrink the region to one cell.
func drag(_places: Array[Vector2i], rect: Rect2i) -> void:
	if rect.get_area() > 1 or _old:
		var none: Array[Vector2i] = []
		_edit(_filler, "region", rect)
		_edit(_filler, "shape", none)
