@tool
extends "tool.gd"


func _init(session: Session) -> void:
	super(session)
	title = "Sample"
	tip = "Drag over the part of the sample to learn from. A click takes all of it again."


func map_of(filler: QollapseFill) -> QollapseMap:
	return filler._sample_map()


func drag(_places: Array[Vector2i], rect: Rect2i) -> void:
	_edit(_filler, "sample_region", rect if rect.get_area() > 1 else Rect2i())
