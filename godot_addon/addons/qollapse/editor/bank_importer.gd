@tool
extends EditorImportPlugin
# Imports a .qbank file as a QollapseBank.


func _get_importer_name() -> String:
	return "qollapse.bank"


func _get_visible_name() -> String:
	return "Qollapse Bank"


func _get_recognized_extensions() -> PackedStringArray:
	return ["qbank"]


func _get_save_extension() -> String:
	return "res"


func _get_resource_type() -> String:
	return "Resource"


func _get_priority() -> float:
	return 1.0


func _get_import_order() -> int:
	return IMPORT_ORDER_DEFAULT


func _get_preset_count() -> int:
	return 0


func _get_import_options(_path: String, _preset: int) -> Array[Dictionary]:
	return []


func _import(
	source: String,
	target: String,
	_options: Dictionary,
	_variants: Array[String],
	_files: Array[String]
) -> Error:
	var bank := QollapseBank.new()
	bank.data = FileAccess.get_file_as_bytes(source)
	if bank.data.is_empty():
		return ERR_FILE_CANT_READ
	return ResourceSaver.save(bank, "%s.%s" % [target, _get_save_extension()])
