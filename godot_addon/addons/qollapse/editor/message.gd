@tool
extends RichTextLabel
# An outcome and its notes. A quoted tile is shown by its picture and its title. Nothing is read as
# markup.

const Palette := preload("../maps/palette.gd")
const Session := preload("session.gd")
const Widgets := preload("widgets.gd")

const QUOTED := r'"(?:[^"\\]|\\.)*"'
const PICTURE_SIDE := 20
const LINES := 3

var _session: Session


func _init(session: Session = null) -> void:
	_session = session
	selection_enabled = true
	size_flags_vertical = SIZE_EXPAND_FILL
	texture_filter = TEXTURE_FILTER_NEAREST
	auto_translate_mode = AUTO_TRANSLATE_MODE_DISABLED
	custom_minimum_size.y = LINES * (PICTURE_SIDE + 2) * EditorInterface.get_editor_scale()
	add_theme_stylebox_override("normal", StyleBoxEmpty.new())


func say(words: String) -> void:
	clear()
	tooltip_text = ""
	add_text(words)


func tell(outcome: QollapseOutcome) -> void:
	clear()
	tooltip_text = outcome.reason.replace(". ", ".\n")
	var palette := _session.palette() if outcome.notes or not outcome.ok else null
	var is_error := not outcome.ok and outcome.kind != "cancelled"
	_add(_as_sentence(outcome.message), "error_color" if is_error else "font_color", palette)
	var is_warning := func(note: QollapseNote) -> bool: return note.warning
	var others := outcome.notes.filter(func(note: QollapseNote) -> bool: return not note.warning)
	for note: QollapseNote in outcome.notes.filter(is_warning) + others:
		_add(
			"\n• " + _as_sentence(note.message),
			"warning_color" if note.warning else "font_readonly_color",
			palette
		)


func _add(words: String, color: String, palette: Palette) -> void:
	push_color(Widgets.color(color))
	var side := int(PICTURE_SIDE * EditorInterface.get_editor_scale())
	var said := 0
	for quoted in RegEx.create_from_string(QUOTED).search_all(words if palette else ""):
		var word := quoted.get_string().substr(1).left(-1).c_unescape()
		var picture := _session.pictures.of(palette, word)
		if picture:
			add_text(words.substr(said, quoted.get_start() - said))
			push_hint(word)
			add_image(picture, side, side)
			pop()
			add_text(" " + palette.title(word) if palette.title(word) else "")
			said = quoted.get_end()
	add_text(words.substr(said))
	pop()


static func _as_sentence(words: String) -> String:
	return words.left(1).to_upper() + words.substr(1)
