@tool
extends EditorExportPlugin
# Puts the sidecar beside an exported desktop game that generates while it runs.

enum Wanted { IF_NEEDED, ALWAYS, NEVER }

const Address := preload("../client/address.gd")
const Bundle := preload("../client/bundle.gd")
const Settings := preload("../client/settings.gd")

const OPTION := "qollapse/include_sidecar"
const ADDON := "res://addons/qollapse/"
# What a game's script has in it if it generates.
const CALLS := (
	r"(?m)^[^#\n]*(\bQollapseClient\b|\bQollapse(Fill|World)\.new\b|\bfill_on_ready\b"
	+ r"|\.fill\(\s*\)|\.(reroll|propose|make_levels)\()"
)
const MISSING := (
	"%s generates while the game runs, but %s holds no sidecar. Unpack the addon's zip for that"
	+ " platform into this project, or turn off Qollapse > Include Sidecar in the export's options."
)
const NO_PLATFORM := "%s generates while the game runs, and there is no sidecar for this processor."
const NOT_IN_ARCHIVE := "The sidecar is not inside %s. Ship the folder %s beside the game."

var _calls := RegEx.create_from_string(CALLS)
var _features: PackedStringArray
var _game := ""
var _has_launcher := false
# The first scene or script that needs a sidecar.
var _reason := ""


# Plugins run in the order of their names, and none after "GDScript" is shown a compiled script.
func _get_name() -> String:
	return "Bundle of Qollapse"


func _supports_platform(platform: EditorExportPlatform) -> bool:
	return platform.get_os_name() in ["Linux", "Windows", "macOS"]


func _get_export_options(_platform: EditorExportPlatform) -> Array[Dictionary]:
	var option := {
		"name": OPTION,
		"type": TYPE_INT,
		"hint": PROPERTY_HINT_ENUM,
		"hint_string": "If the Game Generates,Always,Never",
	}
	return [{"option": option, "default_value": Wanted.IF_NEEDED}]


func _export_begin(features: PackedStringArray, _debug: bool, path: String, _flags: int) -> void:
	_features = features
	_game = (
		ProjectSettings.globalize_path("res://").path_join(path)
		if path.is_relative_path()
		else path
	)
	_has_launcher = false
	_reason = "The project" if get_option(OPTION) == Wanted.ALWAYS else ""
	if get_option(OPTION) == Wanted.NEVER or not (_reason or _starts_own_sidecar()):
		_game = ""


func _export_file(path: String, type: String, _tags: PackedStringArray) -> void:
	if path.begins_with(ADDON):
		_has_launcher = _has_launcher or path.get_file() == "launcher.gd"
	elif _game and _reason.is_empty() and _generates(path, type):
		_reason = path


func _export_end() -> void:
	if _game and _reason and _has_launcher:
		var trouble := _put_beside_game()
		if trouble:
			push_warning(trouble)


func _starts_own_sidecar() -> bool:
	var is_desktop := ["linux", "windows", "macos"].any(_has_feature)
	var is_local := Address.new(_setting(Settings.URL)).is_local()
	return (
		is_desktop and is_local and _setting(Settings.AUTO_START) and not _setting(Settings.COMMAND)
	)


func _has_feature(feature: String) -> bool:
	return feature in _features


# As the exported game will read it.
func _setting(setting: String) -> Variant:
	for feature in _features:
		if ProjectSettings.has_setting("%s.%s" % [setting, feature]):
			return ProjectSettings.get_setting("%s.%s" % [setting, feature])
	return ProjectSettings.get_setting(setting, Settings.read(setting))


func _generates(path: String, type: String) -> bool:
	if type == "GDScript":
		return _calls.search(FileAccess.get_file_as_string(path)) != null
	var scene := (load(path) as PackedScene) if type == "PackedScene" else null
	if scene == null:
		return false
	var state := scene.get_state()
	for node in state.get_node_count():
		var values := {}
		for index in state.get_node_property_count(node):
			var property := String(state.get_node_property_name(node, index))
			values[property] = state.get_node_property_value(node, index)
		if _node_generates(values):
			return true
	return false


func _node_generates(values: Dictionary) -> bool:
	var script := values.get("script") as Script
	var is_built_in := script and "::" in script.resource_path
	if is_built_in and _calls.search(script.source_code):
		return true
	while script and not script.resource_path.begins_with(ADDON):
		script = script.get_base_script()
	if script == QollapseWorld:
		return not values.get("baked_folder")
	return (
		script == QollapseClient or values.get("fill_on_ready") is bool and values["fill_on_ready"]
	)


# Gives what the user should be told.
func _put_beside_game() -> String:
	var platform := Bundle.platform(_has_feature)
	if platform.is_empty():
		return NO_PLATFORM % _reason
	var source := ProjectSettings.globalize_path(Bundle.IN_ADDON.path_join(platform))
	var manifest := Bundle.manifest(source)
	if not manifest.has("command"):
		return MISSING % [_reason, Bundle.IN_ADDON.path_join(platform)]
	var target := _game.get_base_dir().path_join(Bundle.BESIDE_GAME)
	if DirAccess.dir_exists_absolute(target) and Bundle.manifest(target).is_empty():
		return "%s is in the sidecar's way. Move it, and export again." % target
	_remove(target)
	var error := _copy(source, target)
	if error != OK:
		_remove(target)
		return "The sidecar could not be copied to %s: %s." % [target, error_string(error)]
	Bundle.make_executable(target.path_join(manifest["command"][0]))
	Bundle.make_executable(target.path_join("qollapse"))
	return NOT_IN_ARCHIVE % [_game, target] if _game.get_extension() in ["zip", "dmg"] else ""


static func _copy(source: String, target: String) -> Error:
	var folder := DirAccess.open(source)
	folder.include_hidden = true
	var error := DirAccess.make_dir_recursive_absolute(target)
	for name in folder.get_files():
		error = error if error else folder.copy(source.path_join(name), target.path_join(name))
	for name in folder.get_directories():
		error = error if error else _copy(source.path_join(name), target.path_join(name))
	return error


static func _remove(path: String) -> void:
	var folder := DirAccess.open(path)
	if folder == null:
		return
	folder.include_hidden = true
	for name in folder.get_files() + folder.get_directories():
		if folder.dir_exists(name) and not folder.is_link(name):
			_remove(path.path_join(name))
		else:
			folder.remove(name)
	DirAccess.remove_absolute(path)
