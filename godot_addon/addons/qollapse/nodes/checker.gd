@tool
extends RefCounted
# The sidecar's findings on a generator's rules, as one note for each kind.

const Wording := preload("wording.gd")

const ONE_LEVEL := [8, 8, 1]


# Rules from a GridMap of one level have nothing above or below, which is no mistake.
static func check(node: QollapseGenerator, rules: QollapseRules) -> QollapseOutcome:
	var request := {"model": rules}
	var is_flat := rules._lattice() == "cube" and rules._is_one_level()
	if is_flat:
		request["region"] = {"size": ONE_LEVEL}
	var outcome := await node.client.check(request)
	if outcome.ok:
		var problems := _merged(outcome.response.get("problems", []), is_flat)
		var verdict := "." if problems else ", and found no mistake."
		outcome.rules = rules
		outcome.notes = QollapseNote._all_of(problems + outcome.response.get("notes", []))
		outcome.message = "Checked %d tiles%s" % [rules.get_tiles().size(), verdict]
	return Wording.new(node).reword(outcome)


static func _merged(problems: Array, is_flat: bool) -> Array:
	var merged := {}
	var is_vertical := func(side: String) -> bool: return side in ["up", "down"]
	for problem: Dictionary in problems:
		if is_flat and problem.has("sides") and problem["sides"].all(is_vertical):
			continue
		var first: Dictionary = merged.get_or_add(problem.get("kind", ""), problem)
		for tile: String in problem.get("tiles", []):
			if tile not in first.get_or_add("tiles", []):
				first["tiles"].append(tile)
	return merged.values()
