@tool
extends RefCounted
# Chunks as files: world.json holds the schema's BakedWorld, and "x_y.json" each chunk's response.

const Fingerprints := preload("fingerprints.gd")
const SavedWorld := preload("saved_world.gd")

const VERSION := 1
const INDEX := "world.json"

var _folder: String


func _init(folder: String) -> void:
	_folder = folder


# The request that defines the world, or a failure.
func world() -> Variant:
	var index := _read(INDEX)
	if index.get("world") is not Dictionary:
		return QollapseOutcome._failure(
			"%s holds no readable %s. Bake it first." % [_folder, INDEX]
		)
	if index.get("version", VERSION) > VERSION:
		return QollapseOutcome._failure(
			"%s was baked by a newer Qollapse. Update the addon." % _folder
		)
	return index["world"]


func has(at: Array) -> bool:
	return FileAccess.file_exists(_folder.path_join(_name_of(at)))


func any_chunk() -> Vector3i:
	var names := _chunk_files()
	var at := Array(names[0].get_basename().split("_")) if names else []
	return QollapseContent._vector(at, 0)


# A content, a failure, or null for a chunk that was not baked.
func chunk(at: Array) -> Variant:
	if not has(at):
		return null
	var response := _read(_name_of(at))
	if response.get("content") is Dictionary:
		var content := QollapseContent._from_response(response)
		if content.cells.size() == content.size.x * content.size.y * content.size.z:
			return content
	return QollapseOutcome._failure(
		"%s is damaged. Bake it again." % _folder.path_join(_name_of(at))
	)


# Gives a failure, or null. Chunks of two worlds would not fit each other.
func begin(request: Dictionary) -> QollapseOutcome:
	if not (FileAccess.file_exists(_folder.path_join(INDEX)) or _chunk_files()):
		DirAccess.make_dir_recursive_absolute(_folder)
		return _write(INDEX, {"version": VERSION, "world": SavedWorld.spelled_out(request)})
	var there: Variant = world()
	if there is Dictionary and SavedWorld.is_same_land(there, request):
		if PackedInt32Array(there.get("size", [])) == PackedInt32Array(request["size"]):
			return null
	var why := "%s holds another world. Choose an empty folder, or delete what is in this one."
	return QollapseOutcome._failure(why % _folder)


# Makes one chunk of a quantum world again, as new ones must fit it. Gives a failure, or null.
func prove(request: Dictionary, client: QollapseClient) -> QollapseOutcome:
	for name: String in _chunk_files() if Fingerprints.are_needed(request) else []:
		var stored: Variant = chunk(Array(name.get_basename().split("_")))
		if stored is not QollapseContent:
			continue
		var at: Variant = stored.chunk
		if request["size"].size() == 2:
			at = Vector2i(at.x, at.y)
		var stream := client.chunks(request, [at])
		var again := await stream.next()
		if again == null or again.cells == stored.cells:
			return null if again else stream.outcome
		var why := "%s holds a quantum world that this release does not repeat, so new chunks "
		why += "would not fit. Bake all of it into an empty folder."
		return QollapseOutcome._failure(why % _folder)
	return null


# A chunk that is there and whole stays, as it may have been edited.
func add(content: QollapseContent) -> QollapseOutcome:
	var response := content._response.duplicate()
	if chunk(response["at"]) is QollapseContent:
		return null
	response["content"] = response["content"].merged({"cells": content.cells}, true)
	return _write(_name_of(response["at"]), response)


func _chunk_files() -> Array:
	var form := RegEx.create_from_string(r"^(-?\d+_)+-?\d+\.json$")
	var names := DirAccess.get_files_at(_folder) if DirAccess.open(_folder) else PackedStringArray()
	return Array(names).filter(func(name: String) -> bool: return form.search(name) != null)


func _read(name: String) -> Dictionary:
	var json := JSON.new()
	var text := FileAccess.get_file_as_string(_folder.path_join(name))
	return json.data if json.parse(text) == OK and json.data is Dictionary else {}


func _write(name: String, message: Dictionary) -> QollapseOutcome:
	var path := _folder.path_join(name)
	var file := FileAccess.open(path + ".part", FileAccess.WRITE)
	var error := FileAccess.get_open_error()
	if file:
		file.store_string(_text_of(message))
		file.flush()
		error = file.get_error()
		file.close()
	if error == OK:
		error = DirAccess.rename_absolute(path + ".part", path)
	if error == OK:
		return null
	return QollapseOutcome._failure("Can't write %s: %s." % [path, error_string(error)])


static func _text_of(message: Dictionary) -> String:
	return JSON.stringify(message, "", true, true)


static func _name_of(at: Array) -> String:
	return "_".join(at) + ".json"
