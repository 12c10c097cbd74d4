@tool
extends RefCounted
# One request and its response in the Connect protocol. It never blocks: call `read` every frame.

const Address := preload("address.gd")
const Link := preload("link.gd")
const Sentences := preload("sentences.gd")
const WebFetch := preload("web_fetch.gd")

const SERVICE := "/qollapse.v1.GeneratorService/"
const HEALTH := "/healthz"
const FAILURE_KEY := "qollapse-failure"
const CONNECT_LIMIT_MSEC := 10_000
# A streamed message follows a byte of flags and four of length.
const ENVELOPE_BYTES := 5
const END_OF_STREAM := 2
# For an answer that is not a sidecar's own, such as a proxy's. Any other means "unavailable".
const KINDS_BY_STATUS := {
	400: "bad-input",
	401: "forbidden",
	403: "forbidden",
	413: "too-large",
	429: "overloaded",
	500: "internal",
}
# For an error of the protocol, which names no kind. Any other means "internal". A busy sidecar
# does name its kind, so "resource_exhausted" is the protocol's refusal of a message's size.
const KINDS_BY_CODE := {
	"canceled": "cancelled",
	"deadline_exceeded": "not-found",
	"invalid_argument": "bad-input",
	"permission_denied": "forbidden",
	"resource_exhausted": "too-large",
	"unauthenticated": "forbidden",
	"unavailable": "unavailable",
	"unimplemented": "bad-input",
}

# Set once the exchange is over.
var outcome: QollapseOutcome
var address: Address
var _answered := false
var _link: Link
var _path: String
var _streaming: bool
var _body: PackedByteArray
var _http: HTTPClient
var _reused := false
var _sent := false
var _is_foreign := false
# The task that writes the request, or -1.
var _writing := -1
var _status := 0
var _headers := {}
var _buffer := PackedByteArray()
var _consumed := 0
var _opened_msec := 0


func _init(link: Link, to: Address, path: String, request: Dictionary, streaming: bool) -> void:
	_link = link
	address = to
	_path = path
	_streaming = streaming
	_body = JSON.stringify(request, "", false, true).to_utf8_buffer()
	if streaming:
		var envelope := StreamPeerBuffer.new()
		envelope.big_endian = true
		envelope.put_u8(0)
		envelope.put_u32(_body.size())
		_body = envelope.data_array + _body
	_http = link.take_connection(address)
	_reused = _http != null
	if not _reused:
		_open()


func _notification(what: int) -> void:
	if what == NOTIFICATION_PREDELETE and _writing >= 0:
		WorkerThreadPool.wait_for_task_completion(_writing)
	elif what == NOTIFICATION_PREDELETE and OS.has_feature("web"):
		WebFetch.abort(get_instance_id())


# The next message, or null if there is none yet. What is not asked for stays in the socket, which
# slows the sidecar down to the reader's pace.
func read() -> Variant:
	while outcome == null:
		if _has_envelope():
			return _open_envelope()
		if _answered and _http.get_status() != HTTPClient.STATUS_BODY:
			return _end_of_body()
		# A browser moves a request on only once a frame.
		if not _advance() or (OS.has_feature("web") and not _has_envelope()):
			break
	return null


func was_sent() -> bool:
	return _sent


# Whether something answered that is no sidecar.
func met_stranger() -> bool:
	return _is_foreign


func close() -> void:
	_finish_writing()
	_http.close()
	if OS.has_feature("web"):
		WebFetch.abort(get_instance_id())


func _open() -> void:
	var tls: TLSOptions = (
		(_link.tls if _link.tls else TLSOptions.client()) if address.secure else null
	)
	_http = HTTPClient.new()
	_http.connect_to_host(address.host, address.port, tls)
	_opened_msec = Time.get_ticks_msec()
	_reused = false
	_sent = false


# Whether anything happened.
func _advance() -> bool:
	if _writing >= 0 and not WorkerThreadPool.is_task_completed(_writing):
		return false
	_finish_writing()
	var before := _http.get_status()
	_http.poll()
	if _sent and not _answered and _http.has_response():
		_take_head()
		return true
	match _http.get_status():
		HTTPClient.STATUS_BODY:
			var piece := _http.read_response_body_chunk()
			if piece:
				_buffer = _buffer.slice(_consumed) if _consumed else _buffer
				_consumed = 0
				_buffer.append_array(piece)
				return true
		HTTPClient.STATUS_CONNECTED:
			if not _sent:
				_send()
				return false
		HTTPClient.STATUS_RESOLVING, HTTPClient.STATUS_CONNECTING:
			if Time.get_ticks_msec() - _opened_msec > CONNECT_LIMIT_MSEC:
				_lose()
		HTTPClient.STATUS_REQUESTING:
			pass
		_:
			if not _answered:
				_lose()
	return _http.get_status() != before


func _send() -> void:
	var headers := PackedStringArray(["Connect-Protocol-Version: 1"])
	headers.append("Content-Type: application/" + ("connect+json" if _streaming else "json"))
	if not OS.has_feature("web"):
		headers.append("Host: " + address.authority())
	var token := address.token if address.token else _link.token.strip_edges()
	if token:
		headers.append("Authorization: Bearer " + token)
	var path := address.prefix + _path
	var request := _http.request_raw.bind(HTTPClient.METHOD_POST, path, headers, _body)
	_sent = true
	if OS.has_feature("web"):
		WebFetch.start(get_instance_id(), request)
		return
	request.call()
	# A local sidecar that wakes up takes the core of the thread that wrote to it, for milliseconds.
	var http := _http
	_writing = WorkerThreadPool.add_task(func() -> void: http.poll(), true)


func _finish_writing() -> void:
	if _writing >= 0:
		WorkerThreadPool.wait_for_task_completion(_writing)
		_writing = -1


func _take_head() -> void:
	_answered = true
	_status = _http.get_response_code()
	for line in _http.get_response_headers():
		var name := line.get_slice(":", 0)
		_headers[name.to_lower()] = line.substr(name.length() + 1).strip_edges()


func _lose() -> void:
	# The port of a sidecar that was started here is called only once it is known to be alive.
	if _reused and not _answered and address.token.is_empty():
		_open()
		return
	var why := "The sidecar at %s went away." if _sent else "No sidecar answers at %s."
	if _http.get_status() == HTTPClient.STATUS_TLS_HANDSHAKE_ERROR:
		why = "The sidecar at %s has no certificate that this machine trusts."
	outcome = QollapseOutcome._failure(why % address.url, "unavailable")
	close()


func _is_enveloped() -> bool:
	return _status == 200 and "connect+json" in _headers.get("content-type", "")


func _has_envelope() -> bool:
	var waiting := _buffer.size() - _consumed
	return waiting >= ENVELOPE_BYTES and _is_enveloped() and waiting >= _envelope_size()


func _envelope_size() -> int:
	var length := 0
	for offset in range(1, ENVELOPE_BYTES):
		length = length << 8 | _buffer[_consumed + offset]
	return ENVELOPE_BYTES + length


func _open_envelope() -> Variant:
	var is_last := _buffer[_consumed] & END_OF_STREAM
	var end := _consumed + _envelope_size()
	var message := _parse(_buffer.slice(_consumed + ENVELOPE_BYTES, end).get_string_from_utf8())
	_consumed = end
	if not is_last:
		return message
	if message.has("error"):
		var details: Array = message.get("metadata", {}).get(FAILURE_KEY, [""])
		_finish(_failure(message["error"], details[0]))
	else:
		_finish(QollapseOutcome.new())
	return null


func _end_of_body() -> Variant:
	var cut_short := _buffer.size() < int(_headers.get("content-length", "0"))
	if _is_enveloped() or cut_short:
		_lose()
		return null
	var message := _parse(_buffer.get_string_from_utf8())
	if _status == 200 and not _streaming and message:
		_finish(QollapseOutcome.new())
		return message
	_finish(_failure(message, _headers.get("trailer-" + FAILURE_KEY, "")))
	return null


func _finish(result: QollapseOutcome) -> void:
	outcome = result
	if _http.get_status() == HTTPClient.STATUS_BODY:
		_http.read_response_body_chunk()
	if _http.get_status() == HTTPClient.STATUS_CONNECTED:
		_link.keep_connection(_http, address)
		_http = HTTPClient.new()
	close()


func _failure(error: Dictionary, details_json: String) -> QollapseOutcome:
	var details := _parse(details_json)
	var foreign := "%s answered with HTTP status %d, and not as a Qollapse sidecar would."
	var kind: String = KINDS_BY_STATUS.get(_status, "unavailable")
	if error.get("code") is String:
		kind = KINDS_BY_CODE.get(error["code"], "internal")
	details.get_or_add("message", error.get("message", foreign % [address.url, _status]))
	var failure := QollapseOutcome._failure(Sentences.message_of(details), details.get("kind", kind))
	_is_foreign = failure.kind == "unavailable" and not error.has("code")
	failure.tiles = PackedStringArray(details.get("tiles", []))
	failure.details = details.get("details", {})
	if details.get("at"):
		failure.cells = [QollapseContent._vector(details["at"], 0)]
	return failure


static func _parse(text: String) -> Dictionary:
	var json := JSON.new()
	return json.data if json.parse(text) == OK and json.data is Dictionary else {}
