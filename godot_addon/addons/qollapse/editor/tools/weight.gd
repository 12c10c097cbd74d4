@tool
extends "tool.gd"


func _init(session: Session) -> void:
	super(session)
	title = "Weight"
	tip = "Pick a tile, paint where it is more or less likely, and press Fill. Right-click erases."
	options = ["brush", "tile", "factor"]
	erases = true


func drag(places: Array[Vector2i], _rect: Rect2i) -> void:
	var weights: QollapseWeightMap = _control_for(QollapseWeightMap, [_session.word])
	var factors := weights.factors.duplicate()
	for place in places:
		factors[place] = _session.factor
		if _is_erasing or _session.factor == 1:
			factors.erase(place)
	_edit(weights, "factors", factors)
	if factors.is_empty():
		_remove(weights)
