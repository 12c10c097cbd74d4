@tool
extends RefCounted
# A MeshLibrary as the schema's Meshes, whose outlines the sidecar matches.

# Colours are all that it takes from a texture.
const LARGEST_TEXTURE := 256

var message := {"meshes": [], "textures": [], "up": "y", "clockwise": true, "onePerCell": true}
var _textures := {}


func _init(map: QollapseMap, use_probabilities: bool) -> void:
	var library: MeshLibrary = map._get_art()[0]
	var size: Vector3 = map._node.cell_size
	message["cellSize"] = [size.x, size.y, size.z]
	for id in library.get_item_list():
		var mesh := library.get_item_mesh(id)
		var tile: String = map._find("#%d" % id)
		if mesh == null:
			continue
		var surfaces := []
		for index in mesh.get_surface_count():
			if (
				mesh is not ArrayMesh
				or mesh.surface_get_primitive_type(index) == Mesh.PRIMITIVE_TRIANGLES
			):
				surfaces.append(_surface(mesh, index, library.get_item_mesh_transform(id)))
		var entry := {"name": tile, "reference": tile, "surfaces": surfaces}
		if use_probabilities and mesh.has_meta("probability"):
			entry["weight"] = map._probability(tile)
		message["meshes"].append(entry)


func _surface(mesh: Mesh, index: int, transform: Transform3D) -> Dictionary:
	var arrays := mesh.surface_get_arrays(index)
	var points: PackedVector3Array = transform * PackedVector3Array(arrays[Mesh.ARRAY_VERTEX])
	var surface := {"points": _encoded(points)}
	var material := mesh.surface_get_material(index) as BaseMaterial3D
	if arrays[Mesh.ARRAY_INDEX]:
		surface["triangles"] = _encoded(arrays[Mesh.ARRAY_INDEX])
	if material == null:
		return surface
	surface["color"] = "#" + material.albedo_color.to_html(false)
	if material.vertex_color_use_as_albedo and arrays[Mesh.ARRAY_COLOR]:
		surface["colors"] = _encoded(arrays[Mesh.ARRAY_COLOR])
	if arrays[Mesh.ARRAY_TEX_UV] and _index_of(material.albedo_texture) >= 0:
		surface["uvs"] = _encoded(arrays[Mesh.ARRAY_TEX_UV])
		surface["texture"] = _index_of(material.albedo_texture)
	return surface


# -1 if it has no pixels to read.
func _index_of(texture: Texture2D) -> int:
	if texture and not _textures.has(texture):
		var image: Image = texture.get_image().duplicate() if texture.get_image() else null
		_textures[texture] = -1
		if image and (not image.is_compressed() or image.decompress() == OK):
			var size := image.get_size().min(Vector2i.ONE * LARGEST_TEXTURE)
			image.resize(size.x, size.y, Image.INTERPOLATE_NEAREST)
			_textures[texture] = message["textures"].size()
			message["textures"].append(Marshalls.raw_to_base64(image.save_png_to_buffer()))
	return _textures.get(texture, -1)


static func _encoded(numbers: Variant) -> String:
	return Marshalls.raw_to_base64(numbers.to_byte_array()) if numbers else ""
