@tool
extends RefCounted
# A preset's name or a file as the schema's ModelSource. A sidecar opens no path, so the file's
# bytes travel, with those of the files that it names.

const NAMED_FILE := r'"([^"]+\.(?i:png|jpe?g|gif|bmp|tsx|tsj|ldtkl))"'
const REFERRING := ["json", "jsonc", "xml", "tmx", "tmj", "tsx", "tsj", "ldtk"]


# Empty if the file can't be read.
static func source(model: String) -> Dictionary:
	if model.get_extension().is_empty() and "/" not in model:
		return {"preset": model}
	var path := path_of(model)
	if not FileAccess.file_exists(path):
		return {}
	var companions := {}
	_gather(path.get_base_dir(), path.get_file(), companions)
	companions.erase(path.get_file())
	if path.get_extension().to_lower() == "xml":
		_gather_tile_pictures(path, companions)
	return {"files": {"inputs": [_file(path, path.get_file())], "companions": companions.values()}}


# The inspector stores a file that it knows by its UID.
static func path_of(model: String) -> String:
	var id := ResourceUID.text_to_id(model)
	return ResourceUID.get_id_path(id) if ResourceUID.has_id(id) else model


# A tile set XML names no file. Its pictures lie in a folder of its name, or beside it.
static func _gather_tile_pictures(path: String, found: Dictionary) -> void:
	var text := _text_of(path)
	for within: String in [path.get_file().get_basename(), ""]:
		var folder := path.get_base_dir().path_join(within)
		if not DirAccess.dir_exists_absolute(folder):
			continue
		for picture in DirAccess.get_files_at(folder):
			var is_named: bool = picture.get_basename().rstrip(" 01234567") in text
			if is_named and picture.get_extension().to_lower() == "png":
				_gather(path.get_base_dir(), within.path_join(picture), found)


static func _gather(folder: String, name: String, found: Dictionary) -> void:
	var path := folder.path_join(name)
	if found.has(name) or not FileAccess.file_exists(path):
		return
	found[name] = _file(path, name)
	if name.get_extension().to_lower() not in REFERRING:
		return
	for mention in RegEx.create_from_string(NAMED_FILE).search_all(_text_of(path)):
		var named := mention.get_string(1).replace("\\/", "/")
		_gather(folder, name.get_base_dir().path_join(named).simplify_path(), found)


# Godot complains aloud of bytes that are not UTF-8, so those are read as Latin-1.
static func _text_of(path: String) -> String:
	var bytes := FileAccess.get_file_as_bytes(path)
	if bytes.size() > 1 and bytes.decode_u16(0) in [0xfeff, 0xfffe]:
		return bytes.get_string_from_utf16()
	var text := bytes.get_string_from_ascii()
	var stray := r"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xbf])"
	return text if RegEx.create_from_string(stray).search(text) else bytes.get_string_from_utf8()


static func _file(path: String, name: String) -> Dictionary:
	var bytes := FileAccess.get_file_as_bytes(path)
	return {"name": name, "data": Marshalls.raw_to_base64(bytes) if bytes else ""}
