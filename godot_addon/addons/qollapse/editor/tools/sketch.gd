@tool
extends "tool.gd"
# Whatever is brushed while the sidecar works goes into its next request.

var _waiting := {}
var _word := ""
var _changes := []
var _before := {}
var _is_resolving := false


func _init(session: Session) -> void:
	super(session)
	title = "Sketch"
	tip = "Pick a tile or a terrain, and paint in the region. The right button erases the sketch."
	options = ["brush", "tile", "level"]
	erases = true


func begin(filler: QollapseFill, is_erasing: bool) -> void:
	super(filler, is_erasing)
	_word = "" if is_erasing else _session.word
	_before = filler._state()
	_changes = []
	_session.is_sketching = true


func drag(places: Array[Vector2i], _rect: Rect2i) -> void:
	for cell: Variant in _cells(places):
		_waiting[cell] = true
	_session.wet = _waiting.keys()
	if not _is_resolving:
		_resolve()


func finish() -> void:
	_session.is_sketching = false
	_session.moved.emit()
	if not _is_resolving and is_instance_valid(_filler):
		_filler._learner.is_held = false
		_session.record("Sketch", _filler, _changes, _before)


func _resolve() -> void:
	_is_resolving = true
	while _waiting and is_instance_valid(_filler):
		var cells := _waiting.keys()
		_waiting = {}
		var outcome := await _session.perform(_filler.paint.bind(cells, _word), _filler)
		_filler._learner.is_held = outcome.ok
		if not outcome.ok:
			_waiting = {}
		elif _filler._last_change:
			_changes.append(_filler._last_change)
	_session.wet = []
	_session.changed.emit()
	_is_resolving = false
	if not _session.is_sketching:
		finish()
