@tool
extends Node
# Pictures of tiles for the editor. A mesh or a scene has none of its own, so it is rendered.

const Palette := preload("../maps/palette.gd")
const Thumbnail := preload("thumbnail.gd")

const SIDE := 64

var _known := {}


func forget() -> void:
	_known.clear()
	for child in get_children():
		child.queue_free()


# A word for several tiles is shown by the first. Null if there is nothing to show.
func of(palette: Palette, word: String) -> Texture2D:
	if not _known.has(word):
		var tile: Variant = palette.tile_of(palette.typical(word))
		_known[word] = _picture(palette.map, tile) if tile else null
	return _known[word]


func _picture(map: QollapseMap, tile: String) -> Texture2D:
	if map._frame.lattice != "cube" and map._picture(tile):
		return map._picture(tile)
	if map._get_art().is_empty() or map._lacks_art():
		return null
	var thumbnail := Thumbnail.of_tiles(map, {Vector3i.ZERO: tile}, Vector2i.ONE * SIDE)
	add_child(thumbnail)
	return thumbnail.get_texture()
