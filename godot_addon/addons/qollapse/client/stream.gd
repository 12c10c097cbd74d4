@tool
class_name QollapseStream
extends RefCounted
## Results that arrive one by one, from [method QollapseClient.sample] or
## [method QollapseClient.chunks].
##
## Connect to [signal content_received], or take them at your own pace with [method next]. The
## sidecar works only a little ahead of the reader. If it dies after the first result, the stream
## waits for it and goes on where it was.

## A result arrived. While anything is connected to this, [method next] gets none.
signal content_received(content: QollapseContent)
## A result is taking long, and the request has [code]"progress": true[/code].
signal progressed(fraction: float, message: String)
## The stream ended, failed or was cancelled.
signal finished(outcome: QollapseOutcome)
signal _stirred

const _Call := preload("call.gd")
const _READ_AHEAD := 4

## How the stream ended, or [code]null[/code] while it runs.
var outcome: QollapseOutcome
## While this is on, nothing is read and no signal comes.
var paused := false
var _call: _Call
var _unread: Array[QollapseContent] = []
var _latest: QollapseContent
var _response := {}
var _awaited := false


## Waits for the next result. Gives [code]null[/code] once there are no more: see [member outcome].
func next() -> QollapseContent:
	while _unread.is_empty() and outcome == null:
		await _stirred
	return _unread.pop_front()


## Waits until the stream is over. Results that nobody took are kept for [method next].
func wait() -> QollapseOutcome:
	_awaited = true
	if outcome == null:
		await finished
	return outcome


## Ends the stream, and with it the sidecar's work.
func cancel() -> void:
	_unread.clear()
	if outcome == null:
		_call.cancel()
		_end()


func _poll(until_usec: int) -> void:
	while outcome == null and not paused and (_awaited or _unread.size() < _READ_AHEAD):
		var response: Variant = _call.read()
		if response != null:
			_deliver(response)
		elif _call.outcome and outcome == null:
			_end()
		if response == null or Time.get_ticks_usec() >= until_usec:
			return


func _deliver(response: Dictionary) -> void:
	_response = response
	if response.has("progress"):
		var progress: Dictionary = response["progress"]
		progressed.emit(progress.get("fraction", 0.0), progress.get("message", ""))
	elif response.has("content"):
		_latest = QollapseContent._from_response(response)
		if content_received.get_connections():
			content_received.emit(_latest)
		else:
			_unread.append(_latest)
			_stirred.emit()


func _end() -> void:
	outcome = _call.outcome
	if outcome.ok:
		outcome.content = _latest
		outcome.response = _response
		if _latest:
			outcome.notes = QollapseNote._all_of(_latest._response["content"].get("notes", []))
	_stirred.emit()
	finished.emit(outcome)
