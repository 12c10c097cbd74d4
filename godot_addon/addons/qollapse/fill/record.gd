@tool
extends RefCounted
# What a fill put into its target, so that a reroll replaces that and nothing else. A job changes
# only a copy, and a stroke only a part.

const Change := preload("change.gd")

# The tile that it put into each cell. Of a cell that it only added layers to, those.
var tiles := {}
# The tile in each cell that the user has painted over since. It may be blank.
var kept := {}
# By the path from the target: each node's digest, and its cell or null for a fixture.
var nodes := {}
# Releases 1 and 2 stored only the tiles, and not which target they are in.
var lacks_target := false
# Of a part: the record that it is from, and the cells whose tiles it has taken, as keys.
var _whole: RefCounted
var _covered := {}


static func from_bytes(bytes: PackedByteArray) -> RefCounted:
	var record := new()
	var stored: Variant = [{}, {}, {}]
	if bytes:
		stored = bytes_to_var(bytes.decompress_dynamic(-1, FileAccess.COMPRESSION_GZIP))
	record.lacks_target = stored is Dictionary
	record.tiles = stored if stored is Dictionary else stored[0]
	if stored is Array:
		record.kept = stored[1]
		record.nodes = stored[2]
	return record


func to_bytes() -> PackedByteArray:
	if tiles.is_empty() and nodes.is_empty():
		return PackedByteArray()
	return var_to_bytes([tiles, kept, nodes]).compress(FileAccess.COMPRESSION_GZIP)


func copy() -> RefCounted:
	var other := part()
	other.tiles = tiles.duplicate()
	other._whole = _whole
	other._covered = _covered.duplicate()
	return other


# A copy that has no tiles but those that it is told to `cover`.
func part() -> RefCounted:
	var other: RefCounted = get_script().new()
	other.kept = kept.duplicate()
	other.nodes = nodes.duplicate()
	other._whole = self
	return other


func cover(cells: Dictionary) -> void:
	var all := all_tiles()
	for cell: Vector3i in cells if _whole else {}:
		if all.has(cell) and not _covered.has(cell):
			tiles[cell] = all[cell]
	if _whole:
		_covered.merge(cells)


func all_tiles() -> Dictionary:
	return _whole.tiles if _whole else tiles


# The whole record, with what has changed in this part. It takes over the tiles of the earlier one,
# and the change can put those back.
func joined(change: Change) -> RefCounted:
	if _whole == null:
		return self
	var all := all_tiles()
	var news := {}
	for cell: Vector3i in _covered:
		if tiles.get(cell) != all.get(cell):
			news[cell] = tiles.get(cell)
	change.note_swap(all, Change.swap(all, news))
	tiles = all
	_whole = null
	_covered = {}
	return self
