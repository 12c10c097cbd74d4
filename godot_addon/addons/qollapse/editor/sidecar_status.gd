@tool
extends HBoxContainer
# Shows the sidecar's state, and starts one as soon as it will be needed.

signal recovered

const Launcher := preload("../client/launcher.gd")
const Widgets := preload("widgets.gd")

const CHECK_SECONDS := 5.0

var _client := QollapseClient.new()
var _label := Widgets.label(self)
var _start := Widgets.button(self, "Start", "Start a sidecar on this machine.", check.bind(true))
var _locate := Widgets.button(self, "Locate…", "Point to the qollapse program.", _ask_for_program)
var _is_checking := false
var _was_absent := false


func _init() -> void:
	_client.timeout = CHECK_SECONDS
	add_child(_client)
	_label.mouse_filter = MOUSE_FILTER_STOP
	_start.hide()
	_locate.hide()
	var timer := Timer.new()
	timer.wait_time = CHECK_SECONDS
	timer.autostart = true
	timer.timeout.connect(check.bind(false))
	add_child(timer)


func check(may_start: bool) -> void:
	_client._may_start_sidecar = may_start
	if _is_checking or not (may_start or is_visible_in_tree()):
		return
	_is_checking = true
	if may_start and not _client.is_sidecar_reachable():
		_show("starting…", "warning_color", "The first start can take a minute.")
	var outcome := await _client.describe()
	_is_checking = false
	if outcome.ok:
		var about := "Qollapse %s" % outcome.response.get("version")
		_show("ready", "success_color", about)
	elif Launcher.is_starting(_client._link.address):
		_show("starting…", "warning_color", "The first start can take a minute.")
	elif outcome.kind != "cancelled":
		var is_absent := outcome.kind == "unavailable"
		_show("not running" if is_absent else "refuses", "error_color", outcome.message)


func _show(state: String, color: String, tip: String) -> void:
	_label.text = "Sidecar: " + state
	_label.tooltip_text = tip
	_label.add_theme_color_override("font_color", Widgets.color(color))
	_start.visible = state == "not running"
	_locate.visible = state == "not running"
	var has_recovered := _was_absent and state == "ready"
	_was_absent = state != "ready"
	if has_recovered:
		recovered.emit()


func _ask_for_program() -> void:
	var dialog := EditorFileDialog.new()
	dialog.access = EditorFileDialog.ACCESS_FILESYSTEM
	dialog.file_mode = EditorFileDialog.FILE_MODE_OPEN_FILE
	dialog.show_hidden_files = true
	Widgets.ask_for_path(dialog, "Locate the qollapse Program", _use_program)


func _use_program(path: String) -> void:
	Launcher.record([path])
	check(true)
