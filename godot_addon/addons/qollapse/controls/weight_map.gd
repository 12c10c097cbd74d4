@tool
class_name QollapseWeightMap
extends QollapseControl
## These tiles are more or less likely in some cells. The editor's Weight tool paints them.

## What the tiles' weight is multiplied by, for each [Vector2i]: a cell, or x and z in a [GridMap].
## With 0 they are kept out. It is 1 everywhere else.
@export var factors := {}


func _add_to(setting: _Setting) -> void:
	var frame := setting.palette.map._frame
	var size := setting.box.size()
	var values := PackedFloat64Array()
	values.resize(size.x * size.y)
	values.fill(1)
	for place: Vector2i in factors:
		var at := frame.to_lattice(frame.lift(place, 0))
		at.z = setting.box.first.z
		if setting.box.has(at):
			values[setting.box.index_of(at)] = factors[place]
	setting.add("weightMaps", tiles, {"size": [size.x, size.y], "values": values})


func _is_local() -> bool:
	return true
