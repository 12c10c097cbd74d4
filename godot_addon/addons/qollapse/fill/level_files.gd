@tool
extends RefCounted
# Names and writes the files of new levels.

const FILE := "level_%02d.tscn"


# The first free names, unless files may be replaced. The sample's own scene never is.
static func paths_for(
	node: QollapseFill, count: int, folder: String, overwrite: bool
) -> PackedStringArray:
	var inputs := []
	for start: Variant in [node, node.sample] + Array(node.more_samples):
		var above: Node = start if is_instance_valid(start) else null
		while above:
			inputs.append(ProjectSettings.globalize_path(above.scene_file_path))
			above = above.get_parent()
	var paths := PackedStringArray()
	var number := 0
	while paths.size() < count:
		number += 1
		var path := folder.path_join(FILE % number).simplify_path()
		if (
			ProjectSettings.globalize_path(path) not in inputs
			and (overwrite or not FileAccess.file_exists(path))
		):
			paths.append(path)
	return paths


# Outside the editor, a built-in texture of this kind forgets its bytes, and would be saved blank.
static func keep_pictures(resource: Resource, seen: Dictionary) -> void:
	seen[resource] = true
	if resource is PortableCompressedTexture2D and resource.get("_data").is_empty():
		resource.keep_compressed_buffer = true
		resource.create_from_image(resource.get_image(), resource.COMPRESSION_MODE_LOSSLESS)
	var is_file := resource.resource_path and "::" not in resource.resource_path
	for entry: Dictionary in [] if is_file else resource.get_property_list():
		var inner: Variant = resource.get(entry["name"]) if entry["type"] == TYPE_OBJECT else null
		if inner is Resource and not seen.has(inner):
			keep_pictures(inner, seen)


# All of them or none.
static func save(scenes: Array[PackedScene], paths: PackedStringArray) -> Error:
	var error := DirAccess.make_dir_recursive_absolute(paths[0].get_base_dir())
	var earlier := {}
	for nth in scenes.size():
		if error == OK:
			earlier[paths[nth]] = (
				FileAccess.get_file_as_bytes(paths[nth])
				if FileAccess.file_exists(paths[nth])
				else PackedByteArray()
			)
			error = ResourceSaver.save(scenes[nth], paths[nth])
	for path: String in earlier:
		var file := (
			FileAccess.open(path, FileAccess.WRITE) if error != OK and earlier[path] else null
		)
		if file:
			file.store_buffer(earlier[path])
		elif error != OK and earlier[path].is_empty():
			DirAccess.remove_absolute(path)
		elif error == OK and ResourceLoader.has_cached(path):
			scenes[paths.find(path)].take_over_path(path)
	return error
