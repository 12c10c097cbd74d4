@tool
class_name QollapseBankLoader
extends ResourceFormatLoader
## Lets Godot load and export a .qbank file as a [QollapseBank].


func _get_recognized_extensions() -> PackedStringArray:
	return ["qbank"]


func _handles_type(type: StringName) -> bool:
	return type == &"Resource"


func _get_resource_type(path: String) -> String:
	return "Resource" if path.get_extension() == "qbank" else ""


func _get_resource_script_class(path: String) -> String:
	return "QollapseBank" if path.get_extension() == "qbank" else ""


func _load(path: String, _original_path: String, _use_threads: bool, _cache_mode: int) -> Variant:
	var bank := QollapseBank.new()
	bank.data = FileAccess.get_file_as_bytes(path)
	if bank.data.is_empty():
		return ERR_FILE_CANT_READ
	return bank
