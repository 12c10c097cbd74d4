@tool
extends RefCounted
# One RPC, over as many exchanges as it takes. It names a known model or bank by its hash and sends
# it again when a sidecar has forgotten it, waits for one that is starting, and resumes a broken
# stream.

const Exchange := preload("exchange.gd")
const Launcher := preload("launcher.gd")
const Link := preload("link.gd")
const Pulse := preload("pulse.gd")

const STREAMS: Array[String] = ["Sample", "GenerateChunks"]
const FIRST_PAUSE_MSEC := 100
const LONGEST_PAUSE_MSEC := 1000
# A chunk's time limit also runs out while the machine sleeps. One that is too hard does so again.
const MOST_TIME_OUTS := 2

# Set once the call is over.
var outcome: QollapseOutcome
var keep_trying := false
var may_start_sidecar := true
# How long the sidecar may be silent; 0 is for ever.
var timeout_msec := 0
var _link: Link
var _rpc: String
var _request: Dictionary
var _model: Variant
var _model_id := ""
var _bank: QollapseBank
var _exchange: Exchange
var _send_model := false
var _delivered := 0
var _time_outs := 0
var _to_skip := 0
var _pause_msec := FIRST_PAUSE_MSEC
var _resume_msec := 0
var _pulse: Pulse


func _init(link: Link, rpc: String, request: Dictionary) -> void:
	_link = link
	_rpc = rpc
	_request = request.duplicate()
	if request.get("backend") is QollapseBank:
		_bank = request["backend"]
		_request["backend"] = _bank._backend()
	_model = request.get("model")
	if _model is String:
		_model = {"preset": _model}
	if _model is QollapseRules:
		_model_id = _model._identity()
	elif _model is Dictionary and rpc != "Learn":
		_model_id = JSON.stringify(_model, "", true, true).sha256_text()


# The next response, or null if there is none yet.
func read() -> Variant:
	if outcome or (_exchange == null and not _begin()):
		return null
	var response: Variant = _exchange.read()
	if response != null:
		_pulse.beat()
		_time_outs = 0
		_pause_msec = FIRST_PAUSE_MSEC
		_note_answer()
		return response if _accept(response) else {}
	if _exchange.outcome:
		_conclude(_exchange.outcome)
	elif _pulse.has_stopped():
		Launcher.note_hang(_exchange.address)
		_conclude(_silence("has stopped answering"), true)
	elif timeout_msec > 0 and _pulse.silent_msec > timeout_msec:
		_conclude(_silence("did not answer in time"))
	else:
		Launcher.check()
	return null


func cancel() -> void:
	if _exchange:
		_exchange.close()
	outcome = QollapseOutcome._cancelled()


func _begin() -> bool:
	outcome = _link.refusal()
	if outcome or Time.get_ticks_msec() < _resume_msec:
		return false
	var address := Launcher.destination(_link.address)
	if address == null:
		_go_on(QollapseOutcome._failure("No sidecar is running.", "unavailable"), true, false)
		return false
	var known := "" if _send_model else _link.hash_of(_model_id)
	if known:
		_request["model"] = {"hash": known}
	elif _model != null:
		_request["model"] = _model._source() if _model is QollapseRules else _model
	if _bank:
		_request["options"] = _request.get("options", {}).duplicate()
		_request["options"].erase("bank")
		if _send_model or not _link.hash_of(_bank._backend()):
			_request["options"]["bank"] = Marshalls.raw_to_base64(_bank.data)
	# A seed gives the same samples again, so a new stream catches up with the broken one.
	_to_skip = _delivered if _rpc == "Sample" else 0
	_pulse = Pulse.new(_link, address)
	_exchange = Exchange.new(_link, address, Exchange.SERVICE + _rpc, _request, _rpc in STREAMS)
	return true


# Notes what a new exchange would need to know, and tells whether the response is news.
func _accept(response: Dictionary) -> bool:
	if _model_id and response.has("modelHash"):
		_link.remember(_model_id, response["modelHash"])
		_send_model = false
	if not response.has("content"):
		return true
	if _bank:
		_link.remember(_bank._backend(), _bank._backend())
	if _to_skip > 0:
		_to_skip -= 1
		return false
	# Only the first content is sure to carry the stream's own seed.
	if _delivered == 0:
		_request["seed"] = int(response["content"].get("seed", 0))
	_delivered += 1
	if _rpc == "GenerateChunks":
		_request["chunks"] = _request["chunks"].slice(1)
		_request["worldVersion"] = int(response.get("worldVersion", 0))
	return true


func _note_answer() -> void:
	Launcher.note_answer(_exchange.address)
	_link.note_answer()


func _silence(what: String) -> QollapseOutcome:
	var why := "The sidecar at %s %s." % [_exchange.address.url, what]
	return QollapseOutcome._failure(why, "unavailable")


func _conclude(result: QollapseOutcome, has_hung := false) -> void:
	var ended := _exchange
	ended.close()
	if result.kind != "unavailable":
		_note_answer()
	_exchange = null
	var is_absent := has_hung or not ended.was_sent() or ended.met_stranger()
	_go_on(result, is_absent, ended.was_sent())


# Ends the call with this result, or plans another exchange.
func _go_on(result: QollapseOutcome, is_absent: bool, was_sent: bool) -> void:
	# Time on a real device costs money, and a seed doesn't repeat it.
	var may_repeat := not (was_sent and str(_request.get("backend")).begins_with("ibm"))
	var is_starting := false
	if is_absent and may_start_sidecar:
		var advice := Launcher.summon(_link.address)
		is_starting = advice.is_empty()
		may_repeat = may_repeat and (is_starting or not Launcher.is_hopeless(_link.address))
		result.message = (result.message + " " + advice).strip_edges()
	if result.kind == "unavailable" and (_link.reachable or not is_starting):
		_link.note_silence(result.message)
	# A listener may have cancelled the call.
	if outcome:
		return
	if result.kind == "unknown-model" and not _send_model:
		_send_model = true
	elif may_repeat and is_starting:
		_resume_msec = Time.get_ticks_msec() + FIRST_PAUSE_MSEC
	elif may_repeat and _is_worth_repeating(result):
		_resume_msec = Time.get_ticks_msec() + _pause_msec
		_pause_msec = mini(2 * _pause_msec, LONGEST_PAUSE_MSEC)
	else:
		outcome = result


func _is_worth_repeating(result: QollapseOutcome) -> bool:
	if _rpc == "GenerateChunks" and _request["chunks"].is_empty():
		return false
	if _rpc == "GenerateChunks" and keep_trying and result.kind == "not-found":
		_time_outs += 1
		return _time_outs <= MOST_TIME_OUTS
	return result.kind in ["unavailable", "overloaded"] and (keep_trying or _delivered > 0)
