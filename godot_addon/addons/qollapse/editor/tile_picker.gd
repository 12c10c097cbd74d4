@tool
extends EditorProperty
# The model's tiles as buttons, which add a tile to a control or take it out.

const Session := preload("session.gd")
const Widgets := preload("widgets.gd")

var _session: Session
var _grid := HFlowContainer.new()
var _buttons := {}
var _open: Button


func _init(session: Session = null) -> void:
	_session = session
	_open = Widgets.button(self, "Pick Tiles…", "Show the tiles that the rules know.", _show_tiles)
	add_child(_grid)
	set_bottom_editor(_grid)


func _update_property() -> void:
	label = "Pictures"
	var palette := _session.palette() if _buttons else null
	var chosen := palette.select(_words()) if palette else []
	for tile: String in _buttons:
		_buttons[tile].set_pressed_no_signal(tile in chosen)


func _show_tiles() -> void:
	if _session.node() == null or _session.is_busy() or not (await _session.learn()).ok:
		return
	var palette := _session.palette()
	Widgets.clear(_grid)
	_buttons.clear()
	for tile in palette.names if palette else PackedStringArray():
		var button := Widgets.button(_grid, "", tile, _toggle.bind(tile))
		var icon := Widgets.icon(button, _session.pictures.of(palette, tile))
		button.text = "" if icon.texture else tile
		icon.position = icon.custom_minimum_size * 0.15
		button.auto_translate_mode = AUTO_TRANSLATE_MODE_DISABLED
		button.custom_minimum_size = icon.custom_minimum_size * 1.3
		button.toggle_mode = true
		button.add_theme_stylebox_override("pressed", _highlight())
		button.add_theme_stylebox_override("hover_pressed", _highlight())
		_buttons[tile] = button
	_update_property()


func _toggle(tile: String) -> void:
	var words := _words().duplicate()
	if _buttons[tile].button_pressed:
		words.append(tile)
	else:
		# A word for many tiles gives way to the names of those that are left.
		words = PackedStringArray(_session.palette().select(words))
		words.remove_at(words.find(tile))
	emit_changed(get_edited_property(), words)


func _words() -> PackedStringArray:
	return get_edited_object().get(get_edited_property())


static func _highlight() -> StyleBox:
	var box := StyleBoxFlat.new()
	box.bg_color = Widgets.color("accent_color")
	return box
