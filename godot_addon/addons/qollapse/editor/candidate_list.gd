@tool
extends ItemList
# Thumbnails of the latest candidates. A click sets one in the map.

const Session := preload("session.gd")
const Thumbnail := preload("thumbnail.gd")
const Widgets := preload("widgets.gd")

const SIZE := Vector2(124, 84)

var _session: Session
var _shelf := Node.new()
var _shown: Array[QollapseOutcome] = []


func _init(session: Session = null) -> void:
	_session = session
	Widgets.as_gallery(self, SIZE)
	add_child(_shelf)
	item_selected.connect(func(index: int) -> void: _session.take(_shown[index]))


func refresh() -> void:
	var filler := _session.filler()
	var candidates: Array = filler._candidates if filler else []
	if candidates.slice(0, _shown.size()) != _shown:
		clear()
		Widgets.clear(_shelf)
		_shown = []
	for candidate: QollapseOutcome in candidates.slice(_shown.size()):
		var job := filler._proposal
		var tiles := job.tiles_of(candidate.content)
		var thumbnail := Thumbnail.of_tiles(job.palette.map, tiles, fixed_icon_size * 2)
		_shelf.add_child(thumbnail)
		var index := add_item("", thumbnail.get_texture())
		set_item_tooltip(index, "Seed %d" % candidate.content.random_seed)
		_shown.append(candidate)
	visible = not _shown.is_empty()
