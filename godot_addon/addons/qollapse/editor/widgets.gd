@tool
extends RefCounted
# The small controls that the panel and the inspector are made of.

const Palette := preload("../maps/palette.gd")
const TileIcon := preload("tile_icon.gd")


static func button(parent: Control, text: String, tip: String, action: Callable) -> Button:
	var made := Button.new()
	made.text = text
	made.tooltip_text = tip
	made.pressed.connect(action)
	parent.add_child(made)
	return made


# A Label shows users' text as it is: no markup and no translation.
static func label(parent: Control, text := "") -> Label:
	var made := Label.new()
	made.text = text
	made.auto_translate_mode = Node.AUTO_TRANSLATE_MODE_DISABLED
	parent.add_child(made)
	return made


static func icon(parent: Control, palette: Palette, tile_name: String) -> TileIcon:
	var made := TileIcon.new(palette.pictures(tile_name)) if palette else TileIcon.new()
	parent.add_child(made)
	return made


static func clear(parent: Control) -> void:
	for child in parent.get_children():
		parent.remove_child(child)
		child.queue_free()


static func color(name: String) -> Color:
	return EditorInterface.get_editor_theme().get_color(name, "Editor")


# Calls `chosen` with the path.
static func ask_for_path(dialog: EditorFileDialog, title: String, chosen: Callable) -> void:
	dialog.title = title
	dialog.file_selected.connect(chosen)
	dialog.dir_selected.connect(chosen)
	EditorInterface.get_base_control().add_child(dialog)
	dialog.popup_file_dialog()
	for ending: Signal in [dialog.canceled, dialog.file_selected, dialog.dir_selected]:
		ending.connect(func(_path := "") -> void: dialog.queue_free())
