extends Node2D
## A level without end. Each section is one result of a single Sample stream, drawn from a bank of
## recorded shots. So it needs no Qiskit, and works in an exported game.
##
## The shots came from a simulator with a device's noise model, and not from a real device:
## [code]qollapse bank platformer --size 8x10 --maps 30 --max-qubits 6 --backend fake:fez[/code]

## A section was drawn.
signal section_shown(content: QollapseContent)

# Not preloaded, since Godot reads this script before the plugin that imports banks is enabled.
const BANK := "res://demos/quantum_platformer/platformer.qbank"
const SECTION := Vector2i(8, 10)
const SECTIONS_AHEAD := 4
const SECTIONS_KEPT := 12

var _stream: QollapseStream
var _sections := 0

@onready var _client: QollapseClient = $Client
@onready var _level: TileMapLayer = $Level
@onready var _runner: CharacterBody2D = $Runner
@onready var _camera: Camera2D = $Runner/Camera
@onready var _status: Label = $Hud/Status


func _ready() -> void:
	var request := {"model": "platformer", "region": {"size": [SECTION.x, SECTION.y]}}
	_stream = _client.sample(request.merged({"method": "guided", "backend": load(BANK)}))
	_stream.content_received.connect(_on_content_received)
	_stream.finished.connect(func(outcome: QollapseOutcome) -> void: _status.text = outcome.message)


func _process(_delta: float) -> void:
	# The sidecar follows the reader's pace, so pausing the stream pauses its work.
	_stream.paused = _is_far_enough()
	if _sections > 0:
		_runner.position.x = clampf(
			_runner.position.x, _camera.limit_left + 8, _end_of(_sections) - 8
		)


func _on_content_received(content: QollapseContent) -> void:
	content.draw(_level, Vector2i(_sections * SECTION.x, 0))
	_sections += 1
	if _sections > SECTIONS_KEPT:
		_erase(_sections - SECTIONS_KEPT - 1)
	_stream.paused = _is_far_enough()
	_runner.process_mode = Node.PROCESS_MODE_INHERIT
	var job: Dictionary = content.provenance[0]
	var source := "the noise model" if job["backend"].begins_with("fake:") else "the backend"
	var text := "Arrows run, and Space jumps. Section %d is made of %d shots, measured on %s %s"
	_status.text = text % [_sections, content.stats["shots"], source, job["backend"]]
	_status.text += " in job %s at %s." % [job["job"], job["time"]]
	section_shown.emit(content)


func _erase(section: int) -> void:
	for y in SECTION.y:
		for x in SECTION.x:
			_level.erase_cell(Vector2i(section * SECTION.x + x, y))
	_camera.limit_left = _end_of(section + 1)


func _is_far_enough() -> bool:
	return _end_of(_sections - SECTIONS_AHEAD) > _runner.position.x


# In pixels.
func _end_of(sections: int) -> int:
	return sections * SECTION.x * _level.tile_set.tile_size.x
