@tool
extends RefCounted
# A box on a lattice, which grows to hold what it is given.

var first := Vector3i.MAX
var last := Vector3i.MIN


func include(at: Vector3i) -> void:
	first = first.min(at)
	last = last.max(at)


func size() -> Vector3i:
	return last - first + Vector3i.ONE


func count() -> int:
	var extent := size()
	return extent.x * extent.y * extent.z


func has(at: Vector3i) -> bool:
	return first.x <= last.x and at == at.clamp(first, last)


func index_of(at: Vector3i) -> int:
	var inner := at - first
	return inner.x + (last.x - first.x + 1) * (inner.y + (last.y - first.y + 1) * inner.z)


func at_index(index: int) -> Vector3i:
	var extent := size()
	@warning_ignore("integer_division")
	var inner := Vector3i(
		index % extent.x, index / extent.x % extent.y, index / extent.x / extent.y
	)
	return first + inner
