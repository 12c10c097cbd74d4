@tool
extends EditorProperty
# A number that shows "Auto" in place of the value that stands for that.

var _auto: float
var _usual: float
var _is_whole: bool
var _box := CheckBox.new()
var _slider := EditorSpinSlider.new()


# `hint` is the property's range. `usual` is what it becomes when Auto is switched off.
func _init(auto := 0.0, usual := 1.0, hint := "0,1", is_whole := true) -> void:
	_auto = auto
	_usual = usual
	_is_whole = is_whole
	var parts := hint.split(",")
	_slider.step = float(parts[2]) if parts.size() > 2 and parts[2].is_valid_float() else 1.0
	_slider.min_value = 0.0 if auto < 0 else _slider.step
	_slider.max_value = float(parts[1])
	_slider.allow_greater = "or_greater" in parts
	_slider.suffix = hint.get_slice("suffix:", 1) if "suffix:" in hint else ""
	_slider.flat = true
	_slider.size_flags_horizontal = SIZE_EXPAND_FILL
	_slider.value_changed.connect(_change)
	_box.text = "Auto"
	_box.toggled.connect(func(is_on: bool) -> void: _change(_auto if is_on else _usual))
	var row := HBoxContainer.new()
	row.add_child(_box)
	row.add_child(_slider)
	add_child(row)


func _update_property() -> void:
	var value: float = get_edited_object().get(get_edited_property())
	_box.set_pressed_no_signal(value <= _auto or value < 0)
	_box.text = "Auto" if _box.button_pressed else ""
	_box.tooltip_text = "Auto"
	_slider.visible = not _box.button_pressed
	_slider.set_value_no_signal(value)


func _change(value: float) -> void:
	emit_changed(get_edited_property(), type_convert(value, TYPE_INT if _is_whole else TYPE_FLOAT))
	_update_property()
