@tool
@icon("../icons/rules.svg")
class_name QollapseBank
extends Resource
## Recorded shots of quantum circuits, from which a sidecar makes maps with no simulator or device.
##
## Make a .qbank file with [code]qollapse bank[/code], put it into the project, and drag it to a
## node's Bank. In a request of [QollapseClient], it is the "backend". It is sent only once.

## The file's bytes.
@export_storage var data := PackedByteArray():
	set(value):
		data = value
		_name = ""
		emit_changed()

var _name := ""


# What a sidecar calls it once it has been sent.
func _backend() -> String:
	if _name.is_empty():
		var hashing := HashingContext.new()
		hashing.start(HashingContext.HASH_SHA256)
		if data:
			hashing.update(data)
		_name = "bank:" + hashing.finish().hex_encode()
	return _name
