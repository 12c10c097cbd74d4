extends Node2D
## A level that can be finished. In the editor, select Fill and move the stops with the Route tool.

@onready var _fill: QollapseFill = $Fill
@onready var _level: TileMapLayer = $Level
@onready var _way: Line2D = $Level/Way
@onready var _status: Label = $Status


func _unhandled_input(event: InputEvent) -> void:
	if event.is_action_pressed("ui_accept"):
		_fill.reroll()


func _on_fill_finished(outcome: QollapseOutcome) -> void:
	_way.points = _fill.route.map(_level.map_to_local)
	_status.text = outcome.message + " Space rerolls."
