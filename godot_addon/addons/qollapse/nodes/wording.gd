@tool
extends RefCounted
# Puts the sidecar's failures and notes into the editor's words and the map's coordinates. Those of
# a kind that it does not know keep their own sentence, shortened.

const LONGEST := 280
const MOST_TILES := 4
# Quoted names are passed over, whatever they hold.
const TERMS := r'"(?:[^"\\]|\\.)*"|\((\d+), (\d+)(?:, (\d+))?\)|((?:--)?[a-z]+(?:-[a-z]+)*)'
const SETTINGS := {
	"blank-is-tile": "Blanks: Tile",
	"no-blank-is-tile": "Blanks: Outside",
	"ground": "Edges: Ground",
	"no-ground": "Edges: Free",
	"infer-pairs": "Infer Pairs",
	"likeness": "Likeness",
	"max-qubits": "Max Qubits",
	"on-invalid": "On Invalid",
	"pattern-size": "Pattern Size",
	"periodic-sample": "Periodic Sample",
	"share": "a QollapseShare",
	"symmetry": "Symmetry",
	"time-limit": "Time Limit",
}
const CONTROLS := {
	"CountLimit": "count limit", "MaxRun": "max run", "WeightMap": "weight map", "Ban": "ban"
}
# {tiles} and {at} are the note's, {try} names settings, and any other word is one of its details.
const NOTES := {
	"blank-is-tile": "Blank cells count as a tile. Rules > Blanks overrules that.",
	"margin": "The sample is a closed shape, so blank space surrounds it. See Rules > Blanks.",
	"ground": "The sample has a ground, which stays at the bottom. See Rules > Edges.",
	"frame": "The sample has a frame, and so has the result. See Rules > Edges.",
	"layers":
	"Objects on upper layers may stand on any ground of the kind that they were drawn on.",
	"one-tile": "The result is nearly all {tiles}. Draw more ways for tiles to meet{try}.",
	"empty": "The result is empty. Draw more ways for tiles to meet{try}.",
	"repeats": "The result only repeats the sample. Draw more ways for tiles to meet{try}.",
	"seam": "There is a seam from {at} on: the rules can't continue {tiles}.",
	"uncut": "Objects are kept off the edges that would cut them. See Rules > Edges.",
	"loosened":
	"The sample is small, so like sides may meet too. Rules > Symmetry 1 overrules that.",
	"small-loop": "The rules allow no loop around the whole region. Draw more turns{try}.",
	"open-edge": "The sample's ground or frame gave way to the rest of this fill.",
	"unmirrored": "These tiles have no mirror images, so Symmetry only turns the sample.",
	"shape": "The TileSet has no tile for the sketched shape at {at}, so a near one is used.",
	"unplaceable": "These tiles fit nowhere: {tiles}.",
	"dead-side": "These tiles accept nothing on some side, so they lie only at an edge: {tiles}.",
}

var _node: QollapseGenerator
var _cell_of: Callable


# `cell_of` turns a position in the request into a cell of the map.
func _init(node: QollapseGenerator, cell_of := func(at: Vector3i) -> Variant: return at) -> void:
	_node = node
	_cell_of = cell_of


func reword(outcome: QollapseOutcome) -> QollapseOutcome:
	outcome.cells = outcome.cells.map(_cell_of)
	for note in outcome.notes:
		note.cells = note.cells.map(_cell_of)
		note.message = _note(note)
	if not outcome.ok:
		outcome.reason = _translated(outcome.message)
		outcome.message = _failure(outcome)
	return outcome


func _failure(outcome: QollapseOutcome) -> String:
	var facts := outcome.details
	var place := " at %s" % outcome.cells[0] if outcome.cells else ""
	if facts.get("cause") == "circuit":
		var advice := "Set Method to Guided"
		if facts.has("partitions"):
			advice += ", or to Hwfc with Partitions %s" % facts["partitions"]
		return "A circuit for %s cells is too large. %s." % [facts.get("cells"), advice]
	if facts.get("cause") == "map-or-sheet":
		return "Is this picture a map, or a sheet of tiles? Set Rules > Picture."
	if facts.get("cause") == "route":
		return _route(outcome)
	if outcome.kind == "not-found":
		var advice := "Reroll, or raise Method > Time Limit."
		if _node.method != QollapseGenerator.Method.WFC:
			advice = "Reroll, set Method to Wfc, or change Time Limit or On Invalid."
		return "No result was found%s. %s" % [", after dead ends" + place if place else "", advice]
	if outcome.kind == "impossible" and _conflict(facts):
		var lead := "In this region nothing fits" + place if place else "The region can't be filled"
		return "%s: %s. %s" % [lead, _conflict(facts), _advice(facts)]
	return _shortened(outcome.reason)


func _route(outcome: QollapseOutcome) -> String:
	var advice := "Move the stops, change the route's Tiles or Jump, or loosen the other controls."
	if outcome.kind == "not-found":
		return "No way was found for the route. Reroll, move the stops, or loosen the controls."
	if outcome.details.has("furthest"):
		var places := [outcome.cells[0], _place(outcome.details["furthest"])]
		return "The route can't reach its stop at %s: it ends at %s. " % places + advice
	if outcome.cells:
		return "The player can't be at the route's stop at %s. " % outcome.cells[0] + advice
	return "Too few cells can hold the route's tiles. Enlarge the region, or pick other Tiles."


func _place(numbers: String) -> Variant:
	return _cell_of.call(QollapseContent._vector(numbers.split(","), 0))


func _conflict(facts: Dictionary) -> String:
	var source: Variant = _place(facts.get("source", ""))
	var subject := "%s at %s" % [_listed([facts.get("tile", "")]), source]
	var side: String = facts.get("direction", "")
	side = {"up": "above it", "down": "below it", "": "beside it"}.get(side, "to its " + side)
	var conflicts := {
		"dead-side": "%s accepts no tile %s" % [subject, side],
		"neighbors":
		"%s needs a tile such as %s %s" % [subject, _listed([facts.get("needs", "")]), side],
		"patterns": "no pattern of the sample joins it to %s" % subject,
		"no-tile": "the controls and weights leave no tile",
		"control": "a control can't be kept",
	}
	return conflicts.get(facts.get("cause"), "")


func _advice(facts: Dictionary) -> String:
	var blamed := Array(facts.get("controls", "").split(",", false))
	if blamed and _node.controls:
		var words := blamed.map(
			func(kind: String) -> String: return CONTROLS.get(kind, kind.to_lower())
		)
		return "Loosen the %s in Controls." % " or the ".join(words)
	if _node._learner.reads_samples():
		var edges := ", set Rules > Edges to Free" if blamed else ""
		return (
			"Draw more ways for these tiles to meet in the sample%s, or change the region." % edges
		)
	return "Change the region, or the tiles that are drawn in it."


func _note(note: QollapseNote) -> String:
	if not NOTES.has(note.kind):
		return _shortened(_translated(note.message))
	var settings := []
	for option: String in note.details.get("try", "").replace(",", " ").split(" ", false):
		var setting: String = SETTINGS.get(option.trim_prefix("--").replace("_", "-"), "")
		if setting:
			settings.append(setting)
	var fields := {
		"at": note.cells[0] if note.cells else "",
		"try": ", or try " + " or ".join(settings) if settings else "",
		"tiles": _listed(note.tiles),
	}
	return NOTES[note.kind].format(fields)


func _translated(text: String) -> String:
	var found := RegEx.create_from_string(TERMS).search_all(text)
	found.reverse()
	for each in found:
		var term := each.get_string()
		if each.get_string(1):
			term = str(_cell_of.call(QollapseContent._vector(Array(each.strings.slice(1, 4)), 0)))
		elif "-" in each.get_string(4):
			term = SETTINGS.get(term.trim_prefix("--"), term)
		text = text.left(each.get_start()) + term + text.substr(each.get_end())
	return text


static func _listed(tiles: Array) -> String:
	var shown := tiles.slice(0, MOST_TILES).map(JSON.stringify)
	var more := " and %d more" % (tiles.size() - MOST_TILES) if tiles.size() > MOST_TILES else ""
	return ", ".join(shown) + more


static func _shortened(text: String) -> String:
	if text.length() <= LONGEST:
		return text
	var end := text.rfind(". ", LONGEST)
	return text.left(end + 1) if end > 0 else text.left(LONGEST - 1) + "…"
