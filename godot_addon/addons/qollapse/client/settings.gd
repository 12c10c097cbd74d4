@tool
extends RefCounted
# The project settings under "qollapse/", and the environment variables that override them.

const URL := "qollapse/sidecar/url"
const AUTO_START := "qollapse/sidecar/auto_start"
const COMMAND := "qollapse/sidecar/command"
const ALLOW_PLAINTEXT := "qollapse/sidecar/allow_plaintext"
const DEFAULT_URL := "http://127.0.0.1:50552"
const TOKEN_VARIABLE := "QOLLAPSE_TOKEN"


static func register() -> void:
	var defaults := _defaults()
	for setting: String in defaults:
		var value: Variant = defaults[setting]
		if not ProjectSettings.has_setting(setting):
			ProjectSettings.set_setting(setting, value)
		ProjectSettings.set_initial_value(setting, value)
		ProjectSettings.set_as_basic(setting, true)
		ProjectSettings.add_property_info({"name": setting, "type": typeof(value)})


static func named_url() -> String:
	return OS.get_environment("QOLLAPSE_URL")


static func token() -> String:
	return OS.get_environment(TOKEN_VARIABLE)


static func read(setting: String) -> Variant:
	if ProjectSettings.has_setting(setting):
		return ProjectSettings.get_setting_with_override(setting)
	return _defaults()[setting]


static func _defaults() -> Dictionary:
	return {
		URL: DEFAULT_URL, AUTO_START: true, COMMAND: PackedStringArray(), ALLOW_PLAINTEXT: false
	}
