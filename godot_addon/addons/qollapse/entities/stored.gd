@tool
extends RefCounted
# Recipes as text, for a model to carry. The text may come from a saved game, so it holds no object
# and no code, and it can name only the project's own files.

const FILE := "@file"
const BUILT_IN := "@resource"
# A built-in resource with more bytes than this, such as a mesh, is looked up in its scene.
const LARGEST := 4096

# The resources that were described in this run, as weak references by their keys.
static var _seen := {}

var _described := {}
var _made := {}


func text_of(value: Variant) -> String:
	return Marshalls.variant_to_base64(describe(value))


# Empty for the reference of an entity that another editor wrote.
func parse(text: String) -> Dictionary:
	var is_ours := text.begins_with("GwAAA") and text.length() % 4 == 0
	return _restore(Marshalls.base64_to_variant(text)) if is_ours else {}


func describe(value: Variant) -> Variant:
	if value is Resource:
		if not _described.has(value):
			_described[value] = null
			_described[value] = _describe_resource(value)
		return _described[value]
	return null if value is Object else _mapped(value, describe)


# Null if the file is gone.
static func file(path: String) -> Resource:
	var is_allowed := path.begins_with("res://") or _seen.has(path)
	return load(path) if is_allowed and ResourceLoader.exists(path) else null


static func allow(path: String) -> void:
	_seen[path] = null


func _describe_resource(resource: Resource) -> Dictionary:
	var path := resource.resource_path
	if path and "::" not in path:
		allow(path)
		return {FILE: path}
	var properties := {}
	for entry in resource.get_property_list():
		if entry["usage"] & PROPERTY_USAGE_STORAGE:
			properties[entry["name"]] = describe(resource.get(entry["name"]))
	var text := var_to_str(properties)
	var key := resource.get_class() + text.md5_text()
	_seen[key] = weakref(resource)
	if text.length() > LARGEST or resource is Script:
		return {BUILT_IN: key, "path": path}
	return {BUILT_IN: key, "class": resource.get_class(), "set": properties}


func _restore(value: Variant) -> Variant:
	if value is Dictionary and value.has(FILE):
		return file(value[FILE])
	if value is Dictionary and value.has(BUILT_IN):
		if not _made.has(value[BUILT_IN]):
			_made[value[BUILT_IN]] = _restore_resource(value)
		return _made[value[BUILT_IN]]
	return _mapped(value, _restore)


func _restore_resource(entry: Dictionary) -> Resource:
	var known: WeakRef = _seen.get(entry[BUILT_IN])
	if known and known.get_ref():
		return known.get_ref()
	if entry.has("path"):
		var scene := file(entry["path"].get_slice("::", 0))
		return load(entry["path"]) if scene and ResourceLoader.has_cached(entry["path"]) else null
	var type: String = entry["class"]
	if not ClassDB.is_parent_class(type, "Resource") or ClassDB.is_parent_class(type, "Script"):
		return null
	var made: Resource = ClassDB.instantiate(type)
	for property: String in entry["set"]:
		made.set(property, _restore(entry["set"][property]))
	return made


static func _mapped(value: Variant, change: Callable) -> Variant:
	if value is Array:
		return value.map(change)
	if value is Dictionary:
		var entries := {}
		for key: Variant in value:
			entries[key] = change.call(value[key])
		return entries
	return value
