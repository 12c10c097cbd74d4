@tool
extends RichTextLabel
# A message with a picture before each tile that it quotes. Nothing in it is read as markup.

const Palette := preload("../maps/palette.gd")
const Widgets := preload("widgets.gd")

const QUOTED := r'"(?:[^"\\]|\\.)*"'
const PICTURE_SIDE := 24


func _init() -> void:
	selection_enabled = true
	size_flags_vertical = SIZE_EXPAND_FILL
	texture_filter = TEXTURE_FILTER_NEAREST
	auto_translate_mode = AUTO_TRANSLATE_MODE_DISABLED
	add_theme_stylebox_override("normal", StyleBoxEmpty.new())


func say(words: String, is_error := false, palette: Palette = null) -> void:
	clear()
	push_color(Widgets.color("error_color" if is_error else "font_color"))
	var side := int(PICTURE_SIDE * EditorInterface.get_editor_scale())
	var said := 0
	for quoted in RegEx.create_from_string(QUOTED).search_all(words if palette else ""):
		var picture := palette.picture(quoted.get_string().substr(1).left(-1).c_unescape())
		if picture:
			add_text(words.substr(said, quoted.get_start() - said))
			add_image(picture, side, side)
			said = quoted.get_start()
	add_text(words.substr(said))
	pop()
