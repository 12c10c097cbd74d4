@tool
extends RefCounted
# Prepares a fill of some layers over what is drawn in the others, such as trees over ground. The
# sidecar works out what may stand on what.

const Survey := preload("survey.gd")

var _survey: Survey
var _map: QollapseMap
var _placed: Dictionary


# Of a cell that the node only added to, `placed` holds what it added.
func _init(survey: Survey, placed: Dictionary) -> void:
	_survey = survey
	_map = survey.palette.map
	_placed = placed


# Whether the user has drawn in every cell, but not in every layer.
func is_drawn_over() -> bool:
	var used := 0
	for cell: Vector3i in _survey.area:
		var drawn := _by_hand(cell, _map._all_layers())
		used |= 0 if _survey.kept.has(cell) else _map._layers_of(drawn)
		if (drawn.is_empty() and not _survey.kept.has(cell)) or used == _map._all_layers():
			return false
	return true


# Whether the node has filled layers over others here before.
func has_added() -> bool:
	for cell: Vector3i in _survey.area:
		if _placed.get(cell) and _by_hand(cell, -1) not in ["", _survey.area[cell]]:
			return true
	return false


# As Survey.sort, for these layers. With 0, they are the sidecar's choice.
func sort(layers: int, selection: Rect2i) -> QollapseOutcome:
	var palette := _survey.palette
	_survey.is_whole = not selection.has_area()
	_survey.open_layers = layers
	for cell: Vector3i in _survey.area:
		var chosen := not selection.has_area() or selection.has_point(_map._frame.flatten(cell))
		chosen = chosen and not _survey.kept.has(cell)
		var drawn: String = (
			_by_hand(cell, layers if layers else -1) if chosen else _survey.area[cell]
		)
		var cleared := layers if layers else ~_map._layers_of(drawn)
		var known := palette.index_at(cell, drawn, ~cleared if chosen else -1)
		if chosen and known < 0 and drawn:
			known = (
				palette.names.size() + _survey.strangers.get_or_add(drawn, _survey.strangers.size())
			)
		if known >= 0:
			_survey.existing[cell] = known
		if chosen and (known >= 0 or layers & 1):
			_survey.free[cell] = null
			if known < 0:
				_survey.free[cell] = palette.completions(drawn, layers)
			_survey.under[cell] = drawn
		if _survey.budget.is_spent() and not await _survey.rest():
			return QollapseOutcome._cancelled()
	return null


# A cell's tile without what the node put into these layers.
func _by_hand(cell: Vector3i, layers: int) -> String:
	var tile: String = _survey.area[cell]
	var own: String = _placed.get(cell, "")
	if own and _map._completes(tile, own):
		return _map._only(tile, ~(_map._layers_of(own) & layers))
	return tile
