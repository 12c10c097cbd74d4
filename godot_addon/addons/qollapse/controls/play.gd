@tool
extends RefCounted
# A generator's Play and Entities settings as the schema's Play and count limits.

const Jump := preload("jump.gd")
const Setting := preload("setting.gd")


static func add_to(setting: Setting, node: QollapseGenerator, rules: QollapseRules) -> void:
	for kind: String in node.kind_counts if node.place_entities else {}:
		if kind in rules._kinds():
			var count: int = node.kind_counts[kind]
			setting.message.get_or_add("limits", []).append(
				{"tiles": [kind], "min": count, "max": count}
			)
	var play := _asked(setting, node)
	if setting.is_partial or node.play == QollapseGenerator.Play.OFF:
		play = {"mode": "off"}
	elif play and setting.box and node.method != QollapseGenerator.Method.WFC:
		setting.refuse("Only Wfc can make a level playable. Set Method to Wfc, or Play to Off.")
	elif play and not play.has("solid") and not rules._has_word("collides"):
		play["solid"] = setting.palette.by_collision(true)
	if play:
		setting.message["play"] = play


# What the node's settings and the player's script say of the jump. Empty if nothing does.
static func jump_of(node: QollapseGenerator) -> Dictionary:
	var numbers := Jump.numbers_of(node)
	var census := node._census() if node.method == QollapseGenerator.Method.WFC else null
	var learned: Dictionary = node._learner.known().model.get("learned", {}) if census else {}
	var start: String = node.start if node.start else learned.get("play", {}).get("start", "")
	for each: Variant in census.entities if census else []:
		var jumps: bool = (
			each.kind == start and each.node is Node2D and "top-down" not in each.body.words
		)
		var found := Jump.in_script_of(each.node) if jumps else {}
		for name: String in found if found.has("jump_velocity") else {}:
			numbers[name] = numbers[name] if numbers[name] else found[name]
	if not numbers["jump_velocity"] and numbers["rise"] < 0 and numbers["reach"] < 0:
		return {}
	if not numbers["jump_velocity"]:
		numbers["jump_velocity"] = Jump.USUAL_VELOCITY
	if not numbers["speed"]:
		numbers["speed"] = Jump.SLOW * absf(numbers["jump_velocity"])
	return numbers


static func _asked(setting: Setting, node: QollapseGenerator) -> Dictionary:
	var play := {}
	var numbers := jump_of(node)
	for control in node.controls:
		if (
			control is QollapseRoute
			and numbers.is_empty()
			and control._is_unfinished()
			and setting.box
		):
			numbers = Jump.numbers_of(control) if control._jumps(false) else numbers
	if numbers and node.play != QollapseGenerator.Play.WALK:
		var jump := Jump.in_cells(numbers, setting.palette.map._cell_size())
		play = {"mode": "jump", "jump": [jump.x, jump.y], "headroom": true}
	elif node.play != QollapseGenerator.Play.AUTO:
		play["mode"] = QollapseGenerator.Play.find_key(node.play).to_lower()
	play.merge(moving(setting, node))
	if node.solid:
		play["solid"] = setting.palette.select(node.solid)
	for role: String in ["start", "goal"]:
		if node.get(role):
			play[role] = node.get(role)
	for nth in mini(node.keys.size(), node.locks.size()):
		play.get_or_add("keys", []).append({"key": node.keys[nth], "lock": node.locks[nth]})
	return play


# The fields that a Route has too.
static func moving(setting: Setting, node: QollapseGenerator) -> Dictionary:
	var fields := {"body": [maxi(node.body.x, 1), maxi(node.body.y, 1)]} if node.body else {}
	for field: String in ["ladder", "platform", "hazard"]:
		if node.get(field):
			fields[field] = setting.palette.select(node.get(field))
	return fields
