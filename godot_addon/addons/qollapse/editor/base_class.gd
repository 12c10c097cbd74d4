@tool
extends Node
# Greys out QollapseGenerator in the dialogs that add a node. Marking it @abstract would need Godot
# 4.5, and would break the scripts and scenes that use one only to learn.

const NAME := "QollapseGenerator"


func _ready() -> void:
	var editor := EditorInterface.get_base_control()
	for dialog in editor.find_children("", "CreateDialog", true, false):
		for tree in dialog.find_children("", "Tree", true, false):
			tree.draw.connect(grey_out.bind(tree), CONNECT_DEFERRED)


func grey_out(tree: Tree) -> void:
	var item := tree.get_root()
	while item and item.get_text(0).get_slice(" ", 0) != NAME:
		item = item.get_next_in_tree()
	if item == null or not item.is_selectable(0):
		return
	if item.is_selected(0) and item.get_first_child():
		item.get_first_child().select(0)
	item.set_selectable(0, false)
	item.set_custom_color(0, tree.get_theme_color("font_disabled_color", "Editor"))
