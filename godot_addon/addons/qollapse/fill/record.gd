@tool
extends RefCounted
# What a fill put into its target, so that a reroll replaces that and nothing else. A job changes
# only a copy.

# The tile that it put into each cell. Of a cell that it only added layers to, those.
var tiles := {}
# The tile in each cell that the user has painted over since. It may be blank.
var kept := {}
# By the path from the target: each node's digest, and its cell or null for a fixture.
var nodes := {}
# Releases 1 and 2 stored only the tiles, and not which target they are in.
var lacks_target := false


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
	var other: RefCounted = get_script().new()
	other.tiles = tiles.duplicate()
	other.kept = kept.duplicate()
	other.nodes = nodes.duplicate()
	return other
