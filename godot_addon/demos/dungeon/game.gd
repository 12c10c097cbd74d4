extends Node2D
## A small game with a new level after each win. Each is learned from dungeon.tscn, which lies out
## of sight as Sample.

var depth := 0

@onready var _fill: QollapseFill = $Fill
@onready var _status: Label = $Hud/Status


func _on_fill_finished(outcome: QollapseOutcome) -> void:
	if not outcome.ok:
		_status.text = outcome.message
		return
	depth += 1
	_status.text = "Level %d. Find the key, and take the stairs behind the door." % depth
	$Level/Player.won.connect(_fill.reroll)
