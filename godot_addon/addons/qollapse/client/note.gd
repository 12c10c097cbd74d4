@tool
class_name QollapseNote
extends RefCounted
## A setting that was chosen for you, or a result that looks wrong. It never stops a fill.

const _Sentences := preload("sentences.gd")

## What it is about, such as "ground" or "seam". Act on this, and never on the message.
var kind := ""
## A sentence for people. Show it as plain text.
var message := ""
## Whether the result is probably not what you wanted.
var warning := false
## The names of the tiles that it speaks of.
var tiles := PackedStringArray()
## The cell that it speaks of, if any, in the terms of [member QollapseOutcome.cells].
var cells: Array = []
## Its other facts, as text by name.
var details := {}


# Takes the schema's Notes or Findings.
static func _all_of(entries: Array) -> Array[QollapseNote]:
	var notes: Array[QollapseNote] = []
	for entry: Dictionary in entries:
		var note := QollapseNote.new()
		note.kind = entry.get("kind", "")
		note.message = _Sentences.message_of(entry)
		note.warning = entry.get("warning", false)
		note.tiles = PackedStringArray(entry.get("tiles", []))
		note.details = entry.get("details", {})
		if entry.get("at"):
			note.cells = [QollapseContent._vector(entry["at"], 0)]
		notes.append(note)
	return notes
