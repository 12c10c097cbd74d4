@tool
extends ItemList
# The terrains and tiles that the tools paint with, the commonest first.

const Session := preload("session.gd")
const Widgets := preload("widgets.gd")

var _session: Session
# The node, its target and the rules that are listed.
var _listed := []


func _init(session: Session = null) -> void:
	_session = session
	Widgets.as_gallery(self, Vector2.ONE * Widgets.ICON_SIDE)
	texture_filter = TEXTURE_FILTER_NEAREST
	item_selected.connect(_on_selected)


func refresh() -> void:
	var rules := _session.rules()
	var subject := [_session.node(), _session.node().target, rules]
	if subject == _listed:
		return
	_listed = subject
	clear()
	var palette := _session.palette()
	if palette == null or rules == null:
		_session.word = ""
		return
	var terrains := rules._terrains() if rules._terrains() else palette.terrains()
	var is_plain := func(word: String) -> bool: return not palette.map._is_covered(word)
	var words := terrains + rules._by_weight(Array(palette.names).filter(is_plain))
	for word: String in words:
		var picture := _session.pictures.of(palette, word)
		var index := add_item(word if word in terrains or picture == null else "", picture)
		var title := palette.title(word)
		set_item_tooltip(index, word if title in ["", word] else "%s (%s)" % [title, word])
		set_item_metadata(index, word)
	if words:
		select(maxi(words.find(_session.word), 0))
		_session.word = get_item_metadata(get_selected_items()[0])


func _on_selected(index: int) -> void:
	_session.word = get_item_metadata(index)
	_session.moved.emit()
