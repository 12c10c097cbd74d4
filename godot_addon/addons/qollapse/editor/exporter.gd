@tool
extends EditorExportPlugin
# Keeps a scene loadable in an export that leaves out the addon: its nodes become plain ones.

const WARNING := (
	"%s has Qollapse nodes, and this export leaves out addons/qollapse. They are exported as plain"
	+ " nodes, and generate nothing. To generate in the game, include addons/qollapse/* in the export."
)

const LATE_WARNING := "%s has Qollapse nodes, and will not load: this export lacks addons/qollapse."
# All nodes need this script, and no scene refers to it.
const NEEDED := "client/exchange.gd"

# The first scene with Qollapse nodes.
var _scene := ""
var _saw_addon := false
var _strips := false


func _get_name() -> String:
	return "Qollapse"


func _export_begin(_features: PackedStringArray, _debug: bool, _path: String, _flags: int) -> void:
	_scene = ""
	_saw_addon = false


func _export_file(path: String, type: String, _features: PackedStringArray) -> void:
	_saw_addon = _saw_addon or path == _folder().path_join(NEEDED)
	if type == "PackedScene" and _scene.is_empty() and _uses_addon(path):
		_scene = path


func _export_end() -> void:
	if _scene and not _saw_addon and not has_method("get_export_preset"):
		push_warning(LATE_WARNING % _scene)
	elif _scene and _strips:
		push_warning(WARNING % _scene)


func _begin_customize_scenes(_platform: EditorExportPlatform, _features: PackedStringArray) -> bool:
	_strips = not _has_addon()
	return _strips


func _get_customization_configuration_hash() -> int:
	return 1


func _customize_scene(scene: Node, _path: String) -> Node:
	var nodes := [scene] + scene.find_children("*")
	var ours := nodes.filter(
		func(node: Node) -> bool: return node is QollapseGenerator or node is QollapseClient
	)
	for node: Node in ours:
		node.set_script(null)
	return scene if ours else null


func _uses_addon(path: String) -> bool:
	return Array(ResourceLoader.get_dependencies(path)).any(
		func(entry: String) -> bool: return _folder() in entry
	)


# Godot 4.3 tells only when it is too late, so there a warning must do.
func _has_addon() -> bool:
	if not has_method("get_export_preset"):
		return true
	var preset: Object = call("get_export_preset")
	var needed := _folder().path_join(NEEDED)
	if _matches(needed, preset.get_exclude_filter()):
		return false
	if _matches(needed, preset.get_include_filter()):
		return true
	match preset.get_export_filter():
		preset.EXPORT_SELECTED_SCENES, preset.EXPORT_SELECTED_RESOURCES:
			return preset.has_export_file(needed)
		preset.EXCLUDE_SELECTED_RESOURCES:
			return not preset.has_export_file(needed)
		preset.EXPORT_CUSTOMIZED:
			return not _is_removed(needed, preset)
	return true


func _folder() -> String:
	return get_script().resource_path.get_base_dir().get_base_dir()


static func _is_removed(path: String, preset: Object) -> bool:
	var modes: Dictionary = preset.get_customized_files()
	while not modes.has(path) and path != "res://":
		path = path.trim_suffix("/").get_base_dir().path_join("")
	return modes.get(path) == "remove"


static func _matches(path: String, filters: String) -> bool:
	for filter in filters.split(",", false):
		if (
			path.matchn(filter.strip_edges())
			or path.trim_prefix("res://").matchn(filter.strip_edges())
		):
			return true
	return false
