@tool
extends EditorPlugin
# Ties the panel, the viewport tools and the inspector to the selected generator.

const BankImporter := preload("bank_importer.gd")
const BaseClass := preload("base_class.gd")
const BundleExporter := preload("bundle_exporter.gd")
const Exporter := preload("exporter.gd")
const Inspector := preload("inspector.gd")
const Launcher := preload("../client/launcher.gd")
const MainPanel := preload("panel.gd")
const Overlay := preload("overlay.gd")
const Pointer := preload("pointer.gd")
const Session := preload("session.gd")
const Settings := preload("../client/settings.gd")

var _session: Session
var _pointer: Pointer
var _panel: MainPanel
var _inspector: Inspector
var _bank_importer := BankImporter.new()
var _exporter := Exporter.new()
var _bundle_exporter := BundleExporter.new()


func _enter_tree() -> void:
	Settings.register()
	_session = Session.new(get_undo_redo())
	_session.changed.connect(update_overlays)
	_session.moved.connect(update_overlays)
	_pointer = Pointer.new(_session)
	_panel = MainPanel.new(_session, _pointer)
	_panel.add_child(_session.pictures)
	_panel.add_child(BaseClass.new())
	_inspector = Inspector.new(_session)
	add_control_to_bottom_panel(_panel, "Qollapse")
	add_inspector_plugin(_inspector)
	add_import_plugin(_bank_importer)
	add_export_plugin(_exporter)
	add_export_plugin(_bundle_exporter)
	EditorInterface.get_inspector().property_edited.connect(_on_property_edited)
	get_undo_redo().version_changed.connect(_session.forget_results)
	get_tree().node_configuration_warning_changed.connect(_on_warnings_changed)


func _exit_tree() -> void:
	EditorInterface.get_inspector().property_edited.disconnect(_on_property_edited)
	get_undo_redo().version_changed.disconnect(_session.forget_results)
	get_tree().node_configuration_warning_changed.disconnect(_on_warnings_changed)
	remove_inspector_plugin(_inspector)
	remove_import_plugin(_bank_importer)
	remove_export_plugin(_exporter)
	remove_export_plugin(_bundle_exporter)
	remove_control_from_bottom_panel(_panel)
	_panel.queue_free()
	Launcher.stop()


func _get_plugin_name() -> String:
	return "Qollapse"


func _handles(object: Object) -> bool:
	return object is QollapseGenerator


func _edit(object: Object) -> void:
	_pointer.release()
	_session.select(object as QollapseGenerator)


func _make_visible(visible: bool) -> void:
	if visible:
		make_bottom_panel_item_visible(_panel)


func _forward_canvas_gui_input(event: InputEvent) -> bool:
	return _pointer.handle(event, null)


func _forward_canvas_draw_over_viewport(canvas: Control) -> void:
	Overlay.draw(canvas, null, _session, _pointer)


func _forward_3d_gui_input(camera: Camera3D, event: InputEvent) -> int:
	var handled := _pointer.handle(event, camera)
	return AFTER_GUI_INPUT_STOP if handled else AFTER_GUI_INPUT_PASS


func _forward_3d_draw_over_viewport(canvas: Control) -> void:
	for viewport in canvas.get_parent().find_children("", "SubViewport", true, false):
		Overlay.draw(canvas, viewport.get_camera_3d(), _session, _pointer)


func _on_property_edited(_property: String) -> void:
	_session.forget_candidates()
	# A complaint about the settings is out of date now.
	if _session.outcome and _session.outcome.kind == "bad-input":
		_session.outcome = null
	_session.changed.emit()


func _on_warnings_changed(node: Node) -> void:
	if node == _session.node():
		_session.changed.emit()
