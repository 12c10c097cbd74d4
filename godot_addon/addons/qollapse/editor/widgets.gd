@tool
extends RefCounted
# The small controls that the panel and the inspector are made of.

const ICON_SIDE := 32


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


static func icon(parent: Control, picture: Texture2D) -> TextureRect:
	var made := TextureRect.new()
	made.expand_mode = TextureRect.EXPAND_IGNORE_SIZE
	made.stretch_mode = TextureRect.STRETCH_KEEP_ASPECT_CENTERED
	made.texture = picture
	made.texture_filter = CanvasItem.TEXTURE_FILTER_NEAREST
	made.mouse_filter = Control.MOUSE_FILTER_IGNORE
	made.custom_minimum_size = Vector2.ONE * ICON_SIDE * EditorInterface.get_editor_scale()
	parent.add_child(made)
	return made


# `numbers` are the least, the most, the step and the first value.
static func spinner(parent: Control, prefix: String, numbers: Array, changed: Callable) -> SpinBox:
	var made := SpinBox.new()
	made.prefix = prefix
	made.min_value = numbers[0]
	made.max_value = numbers[1]
	made.step = numbers[2]
	made.value = numbers[3]
	made.get_line_edit().expand_to_text_length = true
	made.value_changed.connect(changed)
	parent.add_child(made)
	return made


# Pictures side by side, one row high unless the panel is made taller.
static func as_gallery(list: ItemList, icon_size: Vector2) -> void:
	var scale := EditorInterface.get_editor_scale()
	list.max_columns = 0
	list.fixed_icon_size = icon_size * scale
	list.custom_minimum_size.y = (icon_size.y + 14) * scale
	list.size_flags_vertical = Control.SIZE_EXPAND_FILL
	list.auto_translate_mode = Node.AUTO_TRANSLATE_MODE_DISABLED


static func clear(parent: Node) -> void:
	for child in parent.get_children():
		parent.remove_child(child)
		child.queue_free()


static func color(name: String) -> Color:
	return EditorInterface.get_editor_theme().get_color(name, "Editor")


# Calls `chosen` with the path.
static func ask_for_path(dialog: EditorFileDialog, title: String, chosen: Callable) -> void:
	dialog.title = title
	dialog.file_selected.connect(chosen)
	EditorInterface.get_base_control().add_child(dialog)
	dialog.popup_file_dialog()
	for ending: Signal in [dialog.canceled, dialog.file_selected]:
		ending.connect(func(_path := "") -> void: dialog.queue_free())
