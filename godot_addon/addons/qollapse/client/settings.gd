@tool
extends RefCounted
# The project settings under "qollapse/", and the environment variables that override them.

const URL := "qollapse/sidecar/url"
const AUTO_START := "qollapse/sidecar/auto_start"
const COMMAND := "qollapse/sidecar/command"


static func register() -> void:
	var defaults := _defaults()
	for setting: String in defaults:
		var value: Variant = defaults[setting]
		if not ProjectSettings.has_setting(setting):
			ProjectSettings.set_setting(setting, value)
		ProjectSettings.set_initial_value(setting, value)
		ProjectSettings.set_as_basic(setting, true)
		ProjectSettings.add_property_info({"name": setting, "type": typeof(value)})


static func url() -> String:
	var given := OS.get_environment("QOLLAPSE_URL")
	return given if given else read(URL)


static func token() -> String:
	return OS.get_environment("QOLLAPSE_TOKEN")


static func read(setting: String) -> Variant:
	if ProjectSettings.has_setting(setting):
		return ProjectSettings.get_setting_with_override(setting)
	return _defaults()[setting]


static func _defaults() -> Dictionary:
	return {URL: "http://127.0.0.1:50552", AUTO_START: true, COMMAND: PackedStringArray()}
