@tool
extends RefCounted
# Gets the chunks that are missing, nearest first, from the sidecar or from a baked folder.

const BakedFolder := preload("baked_folder.gd")
const Frame := preload("../maps/frame.gd")

# Small batches let nearer chunks go first once the player has moved.
const BATCH := 4

var request: Dictionary
var failure: QollapseOutcome
# Contents by position, and null for a chunk that was not baked.
var arrived := {}
var _frame: Frame
var _client: QollapseClient
var _baked: BakedFolder
var _stream: QollapseStream
var _asked: Array[Vector3i] = []


func _init(world: Dictionary, frame: Frame, client: QollapseClient, baked: BakedFolder) -> void:
	request = world
	_frame = frame
	_client = client
	_baked = baked


func fetch(missing: Array[Vector3i]) -> void:
	if _stream and _stream.outcome:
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
		else:
			arrived[_asked[0]] = content
	elif _asked:
		var flat := func(at: Vector3i) -> Vector2i: return Vector2i(at.x, at.y)
		_stream = _client.chunks(request, _asked if _frame.lattice == "cube" else _asked.map(flat))
		_stream.content_received.connect(_on_content)


func keep_only(wanted: Array[Vector3i]) -> void:
	for at: Vector3i in arrived.keys():
		if at not in wanted:
			arrived.erase(at)
	if _stream and _asked and not _asked.any(wanted.has):
		_stream.cancel()


func _on_content(content: QollapseContent) -> void:
	arrived[content.chunk] = content
	_asked.erase(content.chunk)
	request["worldVersion"] = content.world_version
