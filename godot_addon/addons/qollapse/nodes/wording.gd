@tool
extends RefCounted
# Puts the sidecar's failures and notes into the editor's words and the map's coordinates, by their
# kinds and fields. Any other keeps its own sentence.

const Sentences := preload("../client/sentences.gd")

const LONGEST := 280
const MOST_TILES := 4
# What to try, beside the options.
const CURES := {"controls": "fewer Controls", "weights": "other weights"}
const CONTROLS := {
	"CountLimit": "count limit", "MaxRun": "max run", "WeightMap": "weight map", "Ban": "ban"
}
# {tiles} and {at} are the note's, {try} names settings, and any other word is one of its details.
const NOTES := {
	"blank-is-tile": "Blank cells count as a tile. To change that, set Rules > Blanks.",
	"margin": "The sample is a closed shape, so blank space surrounds it. See Rules > Blanks.",
	"ground":
	"Kept the sample's ground at the bottom. To turn that off, set Rules > Edges to Free.",
	"frame": "Kept the sample's border. To turn that off, set Rules > Edges to Free.",
	"layers":
	"Objects on upper layers may stand on any ground of the kind that they were drawn on.",
	"one-tile": "The result is nearly all {tiles}. Draw more ways for tiles to meet{try}.",
	"empty": "The result is empty. Draw more ways for tiles to meet{try}.",
	"repeats": "The result only repeats the sample. Draw more ways for tiles to meet{try}.",
	"unlike": "The result looks little like the sample. Draw more ways for tiles to meet{try}.",
	"same": "These tiles are the same as before. A larger area leaves more choice.",
	"nothing-to-add":
	"The sample has nothing over the tiles in this region. Draw an example there.",
	"added-layers": "The region is drawn all over, so only its empty layers changed. See Layers.",
	"overlap": "Large tiles may overlap with this method. To keep them apart, set Method to Wfc.",
	"part": "Left out what lies apart from the sample's largest part. See the Sample tool.",
	"network":
	"The road or river at {at} is not joined. Draw more bends and junctions in the sample.",
	"seam": "There is a seam from {at} on: the rules can't continue {tiles}.",
	"uncut": "Objects are kept off the edges that would cut them. See Rules > Edges.",
	"loosened": "The sample is small, so its turns were learned too. See Rules > Symmetry.",
	"small-loop": "The rules allow no loop around the whole region. Draw more turns{try}.",
	"open-edge": "The sample's ground or border gave way to the rest of this fill.",
	"unmirrored": "The sample's turns were learned too. These tiles have no mirror images.",
	"shape": "The TileSet has no tile for the sketched shape at {at}, so a near one is used.",
	"sketch": "The result follows {followed} of the sketch.",
	"unplaceable": "These tiles fit nowhere: {tiles}.",
	"dead-side": "These tiles accept nothing on some side, so they lie only at an edge: {tiles}.",
	"no-play": "No tile has collision, so the level may not be playable. Pick Play > Solid.",
	"few-entities":
	"Few places suit {tiles}, so fewer were placed. To get more, set a count in Kinds.",
	"unreachable":
	"Some places, such as {at}, can't be reached or left. Press Unreachable to see them.",
	"unplayable":
	"The player can't get through the level near {at}. Reroll, or check the Play group.",
}
# The same for failures and notes that have one of these causes.
const CAUSES := {
	"map-or-sheet": "Is this picture a map, or a sheet of tiles? Set Rules > Picture.",
	"stray": "The player can't get to {at}. Draw a passage between two rooms in the sample.",
	"no-floor": "The player has no place to stand. Enlarge the region, or check Play > Solid.",
	"jump": "The player can't jump to {at}. Check the jump under Play, or draw more ledges.",
	"trap": "The player is trapped at {at}. Check the jump under Play, or draw more ledges.",
	"lock":
	"The lock {tiles} can be passed by. Enlarge the region, or draw it in a narrow passage.",
	"entity": "{tiles} at {at} is out of place. Reroll, or enlarge the region.",
	"few-places":
	"Only {found} places suit {tiles}. Enlarge the region, or lower its count in Kinds.",
	"no-place": "No place is left for {tiles}. Enlarge the region, or loosen the Controls.",
	"no-solid": "No tile has collision. Give the walls some, or pick them under Play > Solid.",
	"no-jump": "Nothing tells how far the player jumps. Set Play > Jump Velocity and Speed.",
	"pin": "{tiles} can't be at {at}. Move the pin away from the edge and from other pins.",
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
		outcome.reason = outcome.message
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
	if CAUSES.has(facts.get("cause")):
		return _filled(CAUSES[facts["cause"]], outcome)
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
	return _as_it_is(outcome)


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
	if note.kind == "play":
		return _play(note.details)
	var pattern: String = NOTES.get(note.kind, "")
	if note.kind == "unplayable":
		pattern = CAUSES.get(note.details.get("cause"), pattern)
	return _filled(pattern, note) if pattern else _as_it_is(note)


# `told` is a note or an outcome.
func _filled(pattern: String, told: Variant) -> String:
	var cure: String = told.details.get("try", "")
	var setting: String = CURES.get(cure, Sentences.SETTINGS.get(cure, ""))
	var fields := {
		"at": told.cells[0] if told.cells else "some place",
		"try": ", or try " + setting if setting else "",
		"found": told.details.get("found", "a few"),
		"followed": "%d%%" % roundi(100 * float(told.details.get("followed", 0))),
		"tiles": _listed(told.tiles),
	}
	return pattern.format(fields)


func _play(facts: Dictionary) -> String:
	var parts := ["Made to be played on foot"]
	if facts.has("jump"):
		parts = [
			"Made to be played with a jump of %s up and %s across" % Array(facts["jump"].split(","))
		]
	parts[0] += ", by a body of %s cells" % facts.get("body", "1x1").replace("x", "×")
	for role: String in ["start", "goal"]:
		if facts.has(role):
			parts.append("The %s is %s" % [role, _listed([facts[role]])])
	return ". ".join(parts) + ". To change that, see Play and Kinds."


# The sidecar counts cells from the corner of what it was sent.
func _as_it_is(told: Variant) -> String:
	var place := " In the map, that is at %s." % told.cells[0] if told.cells else ""
	return _shortened(told.message) + place


static func _listed(tiles: Array) -> String:
	var shown := tiles.slice(0, MOST_TILES).map(JSON.stringify)
	var more := " and %d more" % (tiles.size() - MOST_TILES) if tiles.size() > MOST_TILES else ""
	return ", ".join(shown) + more


static func _shortened(text: String) -> String:
	if text.length() <= LONGEST:
		return text
	var end := text.rfind(". ", LONGEST)
	return text.left(end + 1) if end > 0 else text.left(LONGEST - 1) + "…"
