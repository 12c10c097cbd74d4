@tool
extends "tool.gd"


func _init(session: Session) -> void:
	super(session)
	title = "Pin"
	tip = "Pick a tile, click the cells that must hold it, and press Fill. The right button removes."
	options = ["tile", "level"]
	erases = true


func drag(places: Array[Vector2i], _rect: Rect2i) -> void:
	var cells := _cells(places)
	var property := "cells_3d" if cells[0] is Vector3i else "cells"
	var chosen := null if _is_erasing else _control_for(QollapsePin, [_session.word])
	for pin: QollapsePin in _controls_of(QollapsePin):
		var kept: Array = pin.get(property).duplicate()
		for cell: Variant in cells:
			kept.erase(cell)
			if pin == chosen:
				kept.append(cell)
		if kept != pin.get(property):
			_edit(pin, property, kept)
			if pin.cells.is_empty() and pin.cells_3d.is_empty():
				_remove(pin)
