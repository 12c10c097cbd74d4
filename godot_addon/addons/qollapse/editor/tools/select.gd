@tool
extends "tool.gd"


func _init(session: Session) -> void:
	super(session)
	title = "Select"
	tip = "Drag over a part of the result, then press Reroll Selection."


func drag(_places: Array[Vector2i], rect: Rect2i) -> void:
	_session.selection = rect
