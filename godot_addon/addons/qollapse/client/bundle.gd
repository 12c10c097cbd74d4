@tool
extends RefCounted
# A sidecar that needs nothing installed: in the addon's folder, or beside an exported game.

const IN_ADDON := "res://addons/qollapse/bundles"
const BESIDE_GAME := "qollapse-sidecar"
const MANIFEST := "bundle.json"
const EXECUTABLE := 0x1ED  # rwxr-xr-x


# What runs it, or nothing if there is none.
static func command() -> PackedStringArray:
	for folder in _places():
		var words := PackedStringArray(manifest(folder).get("command", []))
		if words:
			words[0] = folder.path_join(words[0])
			make_executable(words[0])
			return words
	return PackedStringArray()


# Whether the game runs from a pack, and not from its project.
static func is_exported() -> bool:
	var is_folder := ProjectSettings.globalize_path("res://").is_absolute_path()
	return not (is_folder and OS.has_feature("editor"))


# Empty if the folder holds no bundle.
static func manifest(folder: String) -> Dictionary:
	var json := JSON.new()
	var path := folder.path_join(MANIFEST)
	if not FileAccess.file_exists(path) or json.parse(FileAccess.get_file_as_string(path)) != OK:
		return {}
	return json.data if json.data is Dictionary else {}


# The bundle's platform for a game with these feature tags, or "" if there is none.
static func platform(has_feature: Callable) -> String:
	if has_feature.call("macos"):
		return "" if has_feature.call("x86_64") and not has_feature.call("arm64") else "macos-arm64"
	# Windows on Arm emulates the other.
	if has_feature.call("windows"):
		return "windows-x64"
	return "linux-x64" if has_feature.call("linux") and has_feature.call("x86_64") else ""


# Godot, and some other programs, unpack a zip without its permissions.
static func make_executable(path: String) -> void:
	if OS.has_feature("windows") or not FileAccess.file_exists(path):
		return
	if not FileAccess.get_unix_permissions(path) & FileAccess.UNIX_EXECUTE_OWNER:
		FileAccess.set_unix_permissions(path, EXECUTABLE)


static func _places() -> PackedStringArray:
	var game := OS.get_executable_path().get_base_dir()
	var places := PackedStringArray([game.path_join(BESIDE_GAME)])
	if OS.has_feature("macos"):
		places.append(game.path_join("../../..").path_join(BESIDE_GAME).simplify_path())
	if not is_exported():
		places.insert(
			0, ProjectSettings.globalize_path(IN_ADDON).path_join(platform(OS.has_feature))
		)
	elif OS.has_feature("editor"):
		# The editor's program runs a pack, which it was given from the current folder.
		places.append(DirAccess.open(".").get_current_dir().path_join(BESIDE_GAME))
	return places
