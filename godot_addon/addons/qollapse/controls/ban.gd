@tool
class_name QollapseBan
extends QollapseControl
## These tiles are never placed.


func _add_to(setting: _Setting) -> void:
	setting.add("bans", tiles)


func _is_local() -> bool:
	return true
