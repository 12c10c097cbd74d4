extends Node2D
## A level that looks like the sample beside it. In the editor, select Fill and use its panel.

@onready var _fill: QollapseFill = $Fill
@onready var _status: Label = $Hud/Status


func _unhandled_input(event: InputEvent) -> void:
	if event.is_action_pressed("ui_accept"):
		_fill.reroll()


func _on_fill_finished(outcome: QollapseOutcome) -> void:
	_status.text = outcome.message + " Space rerolls."
