@tool
extends RefCounted
# Gets the chunks that are missing, nearest first, from the sidecar or from a baked folder.

const BakedFolder := preload("baked_folder.gd")
const Fingerprints := preload("fingerprints.gd")
const Frame := preload("../maps/frame.gd")

# Small batches let nearer chunks go first once the player has moved.
const BATCH := 4

var request: Dictionary
var failure: QollapseOutcome
# Contents by position, and null for a chunk that was not baked.
var arrived := {}
# Where the player starts, on the lattice. Null until a chunk has told, and before version 3.
var start: Variant
var _frame: Frame
var _client: QollapseClient
var _baked: BakedFolder
var _fingerprints: Fingerprints
var _stream: QollapseStream
var _asked: Array[Vector3i] = []


func _init(
	world: Dictionary, frame: Frame, client: QollapseClient, baked: BakedFolder, seen: Fingerprints
) -> void:
	request = world
	_frame = frame
	_client = client
	_baked = baked
	_fingerprints = seen if Fingerprints.are_needed(world) else null


# Makes a saved game's latest chunk again, before any other is shown. Gives a failure, or null.
func prove() -> QollapseOutcome:
	if _fingerprints == null or _fingerprints.known.is_empty():
		return null
	var at: Vector3i = _fingerprints.known.keys()[-1]
	if _baked:
		await one(at)
		return failure
	var stream := _client.chunks(request, [_position(at)])
	var content := await stream.next()
	return _fingerprints.check(content) if content else stream.outcome


func fetch(missing: Array[Vector3i]) -> void:
	if _stream and _stream.outcome and failure == null:
		failure = (
			null if _stream.outcome.ok or _stream.outcome.kind == "cancelled" else _stream.outcome
		)
		_stream = null
	if _stream or failure:
		return
	_asked.clear()
	for at: Vector3i in missing.slice(0, BATCH if _baked else 2 * BATCH):
		if not arrived.has(at) and _asked.size() < BATCH:
			_asked.append(at)
	if _asked and _baked:
		var content: Variant = _baked.chunk(_frame.numbers(_asked[0]))
		if content is QollapseOutcome:
			failure = content
		elif _is_taken(content):
			arrived[_asked[0]] = content
	elif _asked:
		_stream = _client.chunks(request, _asked.map(_position))
		_stream.content_received.connect(_on_content)


# A chunk that is not for the map. Null if it can't be had.
func one(at: Vector3i) -> QollapseContent:
	var content: Variant = _baked.chunk(_frame.numbers(at)) if _baked else null
	if _baked == null:
		content = await _client.chunks(request, [_position(at)]).next()
	return content if content is QollapseContent and _is_taken(content) else null


# Any chunk tells of the start.
func find_start() -> void:
	if start == null:
		_note_start(await one(_baked.any_chunk() if _baked else Vector3i.ZERO))


func lacks(at: Vector3i) -> bool:
	return _baked != null and not _baked.has(_frame.numbers(at))


func keep_only(wanted: Array[Vector3i]) -> void:
	for at: Vector3i in arrived.keys():
		if at not in wanted:
			arrived.erase(at)
	if _stream and _asked and not _asked.any(wanted.has):
		_stream.cancel()


func _on_content(content: QollapseContent) -> void:
	if _is_taken(content):
		arrived[content.chunk] = content
		_asked.erase(content.chunk)
		_note_start(content)


func _is_taken(content: QollapseContent) -> bool:
	if _fingerprints and content and failure == null:
		failure = _fingerprints.check(content)
	return failure == null


func _note_start(content: QollapseContent) -> void:
	if content and content._response.has("start"):
		start = QollapseContent._vector(content._response["start"], 0)


func _position(at: Vector3i) -> Variant:
	if _frame.lattice == "cube":
		return at
	return Vector2i(at.x, at.y)
