@tool
@icon("../icons/client.svg")
class_name QollapseClient
extends Node
## The sidecar's calls, with [code]await[/code] and signals.
##
## A request is a [Dictionary] in the JSON form of the service's schema. Its "model" may also be a
## preset's name or a [QollapseRules], and its "backend" a [QollapseBank]. The node must be in the
## tree. No call blocks a frame.
## [codeblock]
## var request := {"model": "pipes", "region": {"size": [10, 4]}, "method": "hwfc"}
## var outcome := await $QollapseClient.generate(request)
## print(outcome.content.tile_at(0, 0) if outcome.ok else outcome.message)
## [/codeblock]

## The sidecar answered for the first time, or is back.
signal connected
## The sidecar does not answer. Streams that had begun wait for it, and then go on.
signal disconnected
signal _cancelled

const _Call := preload("call.gd")
const _Link := preload("link.gd")
const _Settings := preload("settings.gd")

## The sidecar's address. If empty, it is the environment variable [code]QOLLAPSE_URL[/code], or
## else the project setting [code]qollapse/sidecar/url[/code].
@export_placeholder("From the project settings") var url := ""
## Whether a call waits for a sidecar that is absent or overloaded, rather than fail.
@export var keep_trying := false
## How long a call may wait for an answer. With 0, it waits for as long as the sidecar is alive.
@export_range(0, 600, 0.1, "or_greater", "suffix:s") var timeout := 0.0
## How long each frame may spend on reading. Each call can always read one message.
@export_range(0, 16, 0.1, "or_greater", "suffix:ms") var frame_budget := 1.0

## The token of a hosted sidecar. If empty, it is the environment variable
## [code]QOLLAPSE_TOKEN[/code]. It goes to another machine only over [code]https[/code], unless the
## project setting [code]qollapse/sidecar/allow_plaintext[/code] is on.
var token := ""
## Which certificates to trust for an [code]https[/code] address, if not the system's.
var tls_options: TLSOptions
var _may_start_sidecar := true
var _read_in_frame := -1
var _link := _Link.new()
var _streams: Array[QollapseStream] = []


func _init() -> void:
	process_mode = Node.PROCESS_MODE_ALWAYS
	_link.reachability_changed.connect(_on_reachability_changed)


func _process(_delta: float) -> void:
	_read()


func _exit_tree() -> void:
	cancel()


## Generates one result: see [member QollapseOutcome.content].
func generate(request: Dictionary) -> QollapseOutcome:
	return await _start("Generate", request).wait()


## Streams "count" results from one request, or without a count until it is cancelled.
func sample(request: Dictionary) -> QollapseStream:
	return _start("Sample", request)


## Streams chunks of the endless world that [param request] defines. [param positions] holds
## [Vector2i] or [Vector3i], counted in chunks.
func chunks(request: Dictionary, positions: Array) -> QollapseStream:
	var wanted := []
	for at: Variant in positions:
		wanted.append({"at": [at.x, at.y, at.z] if at is Vector3i else [at.x, at.y]})
	return _start("GenerateChunks", request.merged({"chunks": wanted}, true))


## Learns the rules that a model source stands for: see [member QollapseOutcome.rules].
func learn(model: Variant) -> QollapseOutcome:
	var outcome := await _start("Learn", {"model": model}).wait()
	if outcome.ok:
		outcome.rules = QollapseRules.new()
		outcome.rules.model = outcome.response.get("model", {})
		_link.remember(outcome.rules._identity(), outcome.response.get("modelHash", ""))
	return outcome


## Looks for likely mistakes in a model: see "problems" in [member QollapseOutcome.response].
func check(request: Dictionary) -> QollapseOutcome:
	return await _start("Check", request).wait()


## Asks for the sidecar's version, presets, methods, backends and limits: see
## [member QollapseOutcome.response].
func describe() -> QollapseOutcome:
	return await _start("Describe", {}).wait()


## Cancels every call and stream of this client.
func cancel() -> void:
	var running := _streams
	_streams = []
	_cancelled.emit()
	for stream in running:
		if stream.outcome == null:
			stream.cancel()


## Whether the sidecar answered when it was last called.
func is_sidecar_reachable() -> bool:
	return _link.reachable


## Why the sidecar does not answer, or nothing if it does. Show it on [signal disconnected].
func get_trouble() -> String:
	return _link.trouble


func _start(procedure: String, request: Dictionary) -> QollapseStream:
	_link.aim(url)
	_link.token = token if token else _Settings.token()
	_link.tls = tls_options
	var stream := QollapseStream.new()
	if not is_inside_tree():
		stream.outcome = QollapseOutcome._failure("Add the node to the tree before calling it.")
		return stream
	stream._call = _Call.new(_link, procedure, request)
	stream._call.keep_trying = keep_trying
	stream._call.may_start_sidecar = _may_start_sidecar
	stream._call.timeout_msec = int(timeout * 1000)
	_streams.append(stream)
	set_process(true)
	return stream


# Once a frame. A node with a budget of its own calls this first, so that it counts.
func _read() -> void:
	if _read_in_frame == Engine.get_process_frames():
		return
	_read_in_frame = Engine.get_process_frames()
	var until := Time.get_ticks_usec() + int(frame_budget * 1000)
	_streams = _streams.filter(func(stream: QollapseStream) -> bool: return stream.outcome == null)
	set_process(not _streams.is_empty())
	# This comes last, as whoever awaits a stream may free this node.
	for stream: QollapseStream in _streams.duplicate():
		stream._poll(until)


func _on_reachability_changed(reachable: bool) -> void:
	(connected if reachable else disconnected).emit()
