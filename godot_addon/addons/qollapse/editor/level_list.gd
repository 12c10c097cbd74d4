@tool
extends ItemList
# Thumbnails of the levels that were just saved. A double click opens one.

const Session := preload("session.gd")
const Thumbnail := preload("thumbnail.gd")
const Widgets := preload("widgets.gd")

const SIZE := Vector2(124, 84)
const CAPTION := 22

var _session: Session
var _shelf := Node.new()
var _shown: QollapseOutcome


func _init(session: Session = null) -> void:
	_session = session
	Widgets.as_gallery(self, SIZE)
	icon_mode = ICON_MODE_TOP
	custom_minimum_size.y += CAPTION * EditorInterface.get_editor_scale()
	add_child(_shelf)
	item_activated.connect(_open)


func refresh() -> void:
	var outcome := _session.outcome if _session.outcome and _session.outcome.scenes else null
	visible = outcome != null
	if outcome == _shown:
		return
	_shown = outcome
	clear()
	Widgets.clear(_shelf)
	for path in outcome.scenes if outcome else PackedStringArray():
		var thumbnail := Thumbnail.new(load(path).instantiate(), fixed_icon_size * 2)
		_shelf.add_child(thumbnail)
		set_item_tooltip(add_item(path.get_file().get_basename(), thumbnail.get_texture()), path)


func _open(index: int) -> void:
	EditorInterface.open_scene_from_path.call_deferred(_shown.scenes[index])
