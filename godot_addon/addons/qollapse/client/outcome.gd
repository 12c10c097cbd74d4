@tool
class_name QollapseOutcome
extends RefCounted
## How a call ended: with a result, or with the reason why there is none.

## Whether the call succeeded.
var ok := true
## What went wrong and what to do about it, or a summary of a fill. Show it as plain text.
var message := ""
## The kind of failure: "bad-input", "too-large", "impossible", "not-found", "forbidden",
## "overloaded", "unavailable", "backend", "internal" or "cancelled". Empty on success.
var kind := ""
## The names of the tiles that [member message] speaks of.
var tiles := PackedStringArray()
## The cells at fault, also those that [constant QollapseGenerator.KEEP] left invalid. From a
## [QollapseFill] they are cells of its target: [Vector2i], or [Vector3i] in a [GridMap]. From a
## [QollapseClient] they are [Vector3i] in the request's region.
var cells: Array = []
## The sidecar's own account of a failure, which can be long. Empty if it had no part in it.
var reason := ""
## A failure's other facts, as text by name. The service's manual lists them.
var details := {}
## What was chosen for you, and what looks wrong.
var notes: Array[QollapseNote] = []
## One way along the first [QollapseRoute] of a [QollapseFill], as cells of its target. It has the
## cells that a jump passes in the air.
var route: Array = []
## The nodes that a [QollapseFill] placed.
var entities: Array[Node] = []
## The paths of the scenes that [method QollapseFill.make_levels] saved.
var scenes := PackedStringArray()
## How good a fill is: see [member QollapseContent.scores].
var scores := {}
## The cells of a fill's play area that the player can't get to, in the terms of [member cells].
var unreachable: Array = []
## The map that was generated. Of a stream, the last one.
var content: QollapseContent
## The rules that were learned.
var rules: QollapseRules
## The sidecar's whole answer to a call that is not a stream, in the JSON form of the schema.
var response := {}


static func _failure(why: String, failure_kind := "bad-input") -> QollapseOutcome:
	var outcome := QollapseOutcome.new()
	outcome.ok = false
	outcome.message = why
	outcome.kind = failure_kind
	return outcome


static func _cancelled() -> QollapseOutcome:
	return _failure("Cancelled.", "cancelled")
