@tool
extends Control
# A tile's layers, drawn on top of each other.

const SIDE := 32

var _pictures: Array[Texture2D]


func _init(pictures: Array[Texture2D] = []) -> void:
	_pictures = pictures
	custom_minimum_size = Vector2.ONE * SIDE * EditorInterface.get_editor_scale()
	texture_filter = TEXTURE_FILTER_NEAREST
	mouse_filter = MOUSE_FILTER_IGNORE
	size_flags_vertical = SIZE_SHRINK_CENTER


func _draw() -> void:
	var square := Rect2((size - custom_minimum_size) / 2, custom_minimum_size)
	draw_rect(square, Color(0, 0, 0, 0.25))
	for picture in _pictures:
		var shown := (
			picture.get_size() * square.size.x / maxi(picture.get_width(), picture.get_height())
		)
		draw_texture_rect(picture, Rect2(square.get_center() - shown / 2, shown), false)
