@tool
extends RefCounted
# A share of each frame, for work that is too long for one. It is cancelled with its client.

signal _woken

# Up to here, reading a map is quicker than asking the sidecar for its limit.
const FEW_CELLS := 250_000

var cancelled := false
var _client: QollapseClient
var _usec: int
var _until := 0


func _init(msec: float, client: QollapseClient) -> void:
	_usec = int(msec * 1000)
	_client = client
	client._cancelled.connect(_on_cancelled)
	renew()


func renew() -> void:
	_until = Time.get_ticks_usec() + _usec


func is_spent() -> bool:
	return Time.get_ticks_usec() >= _until


# Waits for the next frame, and tells whether the work should go on.
func rest() -> bool:
	if not cancelled:
		(Engine.get_main_loop() as SceneTree).process_frame.connect(_wake, CONNECT_ONE_SHOT)
		await _woken
	renew()
	return not cancelled


# Why so many cells are not worth reading, or null.
func refusal_of(cells: float, subject: String) -> QollapseOutcome:
	if cells <= FEW_CELLS:
		return null
	var outcome := await _client.describe()
	if not outcome.ok:
		return outcome
	var limit: float = outcome.response.get("limits", {}).get("cells", INF)
	if cells <= limit:
		return null
	var why := "%s %.0f cells, and the sidecar's limit is %d. Set QOLLAPSE_MAX_CELLS to raise it."
	return QollapseOutcome._failure(why % [subject, cells, limit], "too-large")


func _wake() -> void:
	_woken.emit()


# Work that rests goes on at once, and learns that it should end.
func _on_cancelled() -> void:
	cancelled = true
	_woken.emit()
