@tool
class_name QollapseConnected
extends QollapseControl
## All cells that hold one of these tiles can be reached from each other.

## For a model with sockets: a step crosses only sides that have one of these.
@export var sockets := PackedStringArray()


func _add_to(setting: _Setting) -> void:
	var size := setting.node.body.max(Vector2i.ONE)
	var body := [size.x, size.y] if size != Vector2i.ONE and sockets.is_empty() else []
	setting.add("connected", tiles, {"sockets": sockets, "body": body})
