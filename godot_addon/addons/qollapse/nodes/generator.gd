@tool
@icon("../icons/fill.svg")
class_name QollapseGenerator
extends Node
## What [QollapseFill] and [QollapseWorld] share: a target, a source of rules and a method.
##
## The rules come from the first of these that is set: [member rules], [member model],
## [member sample], and the terrains of the target's [TileSet] or the shapes in its [MeshLibrary].

## A fill or a bake is under way. [param fraction] runs from 0 to 1, and can fall at a dead end.
signal progressed(fraction: float, message: String)

## How tiles are chosen.
enum Method {
	WFC,  ## Classical, with propagation and repair. By far the fastest.
	CWFC,  ## The paper's classical method. It does not propagate, so it suits only forgiving rules.
	QWFC,  ## The paper's quantum method: one circuit for the region. For small regions.
	HWFC,  ## The paper's hybrid method: one circuit for each partition.
	GUIDED,  ## Measures circuits and propagates between them. It takes whatever WFC takes.
}
## What to do when noise or a dead end breaks a result.
enum OnInvalid {
	RETRY,  ## Measure again, a bounded number of times.
	REPAIR,  ## Mend the broken places with the ordinary solver.
	KEEP,  ## Draw it as measured. [member QollapseOutcome.cells] lists the invalid cells.
}
## What a sample's blank cells are.
enum Blanks {
	AUTO,  ## A tile where the sample is of no use otherwise. A note tells of it.
	TILE,  ## A tile, so that the result has blank cells too.
	OUTSIDE,  ## No part of the sample, so that one map can hold separate examples.
}
## Whether the result keeps the sample's ground, sky or border at its own edges.
enum Edges {
	AUTO,  ## A ground, a sky or a frame stays at its edge. A note tells of it.
	GROUND,  ## What lies at the bottom of a sample lies at the bottom of the result, and only there.
	FREE,  ## Nothing.
}
## What a picture in [member model] shows.
enum Picture {
	AUTO,  ## It is worked out, and a note tells of it.
	MAP,  ## A map of tiles to learn from.
	SHEET,  ## A sheet of tiles, which may touch where their edges agree.
}
## How a level is played.
enum Play {
	AUTO,  ## As the sample shows. If that can't be done, the fill goes ahead with a note.
	WALK,  ## Seen from above: all the floor can be reached.
	JUMP,  ## Seen from the side: the player can jump to the goal and to every pickup.
	OFF,  ## The result is only a picture.
}

const _Budget := preload("../budget.gd")
const _Checker := preload("checker.gd")
const _Learner := preload("learner.gd")
const _Maps := preload("../maps/maps.gd")
const _ModelArt := preload("../rules/model_art.gd")
const _Palette := preload("../maps/palette.gd")
const _Play := preload("../controls/play.gd")
const _Setting := preload("../controls/setting.gd")
const _FILES := "*.json,*.xml,*.png,*.tmx,*.tmj,*.tsx,*.tsj,*.ldtk,*.csv,*.tsv,*.txt,*.lvl,*.vox"
const _LARGEST_SEED := 0xffffffff
const _NO_TARGET := "Set Target to the map to fill: %s."
const _TOO_LOW := "The sample has several levels, but %s is 1. Raise it, or only one is filled."
const _METHODS_BY_OPTION := {
	"likeness": [Method.WFC, Method.GUIDED],
	"biome_size": [Method.WFC],
	"backend": [Method.QWFC, Method.HWFC, Method.GUIDED],
	"bank": [Method.QWFC, Method.HWFC, Method.GUIDED],
	"max_qubits": [Method.QWFC, Method.HWFC, Method.GUIDED],
	"order": [Method.QWFC, Method.HWFC],
	"partitions": [Method.HWFC],
	"on_invalid": [Method.CWFC, Method.QWFC, Method.HWFC, Method.GUIDED],
}

# Its own, which leaves the game's random numbers alone.
static var _dice := RandomNumberGenerator.new()

## The drawn map to learn from. Tiles that touch in it may touch in the result, and no others.
@export var sample: Node:
	set(value):
		sample = value
		notify_property_list_changed()
		update_configuration_warnings()
## The map to fill: a [TileMapLayer], a node with several as children, a [TileMap] or a [GridMap].
## If it has no [TileSet] or [MeshLibrary], it gets the sample's, or one made from the model's art.
@export var target: Node:
	set(value):
		target = value
		if value:
			value.add_to_group(_Maps.TARGETS)
		_on_target_set()
		notify_property_list_changed()
		update_configuration_warnings()
## The node whose children, such as enemies, pickups and doors, are learned with the sample and
## placed in the result. With none, no nodes are placed.
@export var entity_root: Node
## The part of [member sample] to learn from, as the editor's Sample tool sets it. With no size, all
## of it. In a [GridMap], these are x and z.
@export var sample_region := Rect2i()
## How closely the result follows the sample's larger shapes, from 0 to 1. With 0, tiles are
## chosen by their weights alone. -1 leaves it to the method.
@export_range(-1, 1, 0.01) var likeness := -1.0
## Gives [member sample] and each of [member more_samples] regions of its own, about this many cells
## across. With 0 they are mixed.
@export_range(0, 512, 1, "or_greater") var biome_size := 0
## The same seed and settings give the same result. With -1, a seed is drawn.
@export_range(-1, 4294967295, 1, "hide_slider") var random_seed := 0
## Ask for more than the sample shows, such as a border, a number of chests or joined rooms.
@export var controls: Array[QollapseControl] = []:
	set(value):
		controls = value
		for control in controls:
			if control and not control.changed.is_connected(update_configuration_warnings):
				control.changed.connect(update_configuration_warnings)
		update_configuration_warnings()

@export_group("Play")
## How a level is played. Once you set anything in this group, a fill that can't be played fails.
@export var play := Play.AUTO
## The player's upward speed at the start of a jump. Its sign is ignored. With 0, it is
## JUMP_VELOCITY in the player's script, and without that the smallest jump that gets through the
## sample is used.
@export_range(0, 2000, 1, "or_greater", "or_less", "suffix:px/s") var jump_velocity := 0.0
## The player's gravity. With 0, it is GRAVITY in the player's script, or the project's default.
@export_range(0, 5000, 1, "or_greater", "suffix:px/s²") var gravity := 0.0
## The player's sideways speed. With 0, it is SPEED in the player's script, or else a slow one.
@export_range(0, 2000, 1, "or_greater", "suffix:px/s") var speed := 0.0
## How many cells a jump rises. With -1, that is worked out from the three above.
@export_range(-1, 16, 1, "or_greater") var rise := -1
## How many cells a jump goes sideways. With -1, that is worked out too.
@export_range(-1, 16, 1, "or_greater") var reach := -1
## How many cells wide and high the player is. With 0, it is the size of its collision shape.
@export var body := Vector2i.ZERO
## The tiles that block the way, as in [member QollapseControl.tiles]. If empty, those with
## collision.
@export var solid: PackedStringArray
## The tiles that can be climbed and stood on.
@export var ladder: PackedStringArray
## The tiles that are solid only from above. If empty, those with one-way collision.
@export var platform: PackedStringArray
## The tiles that the player must never enter or stand on.
@export var hazard: PackedStringArray

@export_group("Entities")
## Whether to place nodes. The panel's Kinds list sets the rest of this group.
@export var place_entities := true
## The kind of node that the player starts at, such as "player" for player.tscn. It comes once. If
## empty, it is found by its name.
@export var start := ""
## The kind of node that the player must reach. It comes once. If empty, it is found by its name.
@export var goal := ""
## The kinds that open [member locks], in the order in which they are needed.
@export var keys: PackedStringArray
## For each of [member keys], the kind that blocks the way to the goal until it is found.
@export var locks: PackedStringArray
## How many to place, by kind. 0 switches a kind off. The others are as dense as in the sample.
@export var kind_counts := {}

@export_group("Rules")
## Saved rules, in place of learning.
@export var rules: QollapseRules:
	set(value):
		rules = value
		update_configuration_warnings()
## A preset's name, such as "pipes", or any file that Qollapse reads, in place of a sample.
@export_custom(PROPERTY_HINT_FILE, _FILES) var model := "":
	set(value):
		var was_picture := _reads_picture()
		model = value
		if was_picture != _reads_picture():
			notify_property_list_changed()
		update_configuration_warnings()
## Whether a picture as [member model] is a map or a sheet of tiles.
@export var picture := Picture.AUTO
## The size of that picture's tiles. 0 finds it, and 1 makes each pixel a cell.
@export_custom(PROPERTY_HINT_LINK, "suffix:px") var picture_tile_size := Vector2i.ZERO
## Further maps to learn from.
@export var more_samples: Array[Node] = []
## Maps that show what must not occur.
@export var negative_samples: Array[Node] = []
## The terrain set of the target's [TileSet] to take the rules from, when there is no other source.
@export_range(0, 16, 1, "or_greater") var terrain_set := 0:
	set(value):
		terrain_set = value
		update_configuration_warnings()
## Whether a tile's weight is multiplied by its [member TileData.probability], and by the number
## "probability" in its custom data, unless that is 0, or in the metadata of its mesh. With a
## sample, the first counts only for tiles without a terrain.
@export var use_probabilities := true
## What the blank cells within a sample's bounds are. In a [GridMap], those above and below an item
## are always a tile.
@export var blanks := Blanks.AUTO
## Whether the result keeps the sample's ground, sky or border at its own edges.
@export var edges := Edges.AUTO
## Gives more variety from a small sample: two tiles with a neighbour in common on a side then share
## all their neighbours there. Put the pairs that look wrong into a negative sample.
@export var infer_pairs := false
## 1 learns pairs of neighbours. With more, every square of that size in the result occurs in a
## sample. 0 is 3 for a picture as [member model], and otherwise 1.
@export_range(0, 5) var pattern_size := 0
## How many of a sample's eight turns and mirror images to learn from. Square tiles and [GridMap]
## items turn with it. 0 is 8 for a picture as [member model], and otherwise 1.
@export_range(0, 8) var symmetry := 0
## Whether the samples wrap around.
@export var periodic_sample := false

@export_group("Method")
## How tiles are chosen. The quantum methods are slower than [constant WFC].
@export var method := Method.WFC:
	set(value):
		method = value
		notify_property_list_changed()
		update_configuration_warnings()
## Where circuits run: "aer" is a simulator, "fake:NAME" adds a device's noise model, and
## "ibm:NAME" is a device, if the sidecar allows it.
@export_custom(PROPERTY_HINT_ENUM_SUGGESTION, "aer,fake:kolkata,fake:osaka,fake:fez,ibm")
var backend := "aer"
## Shots that were measured earlier with [code]qollapse bank[/code], in place of [member backend].
## They need no Qiskit, so they work in an exported game.
@export var bank: QollapseBank
## The most qubits in one circuit. 0 leaves it to the method.
@export_range(0, 32, 1, "or_greater") var max_qubits := 0
## The order of the cells, such as "bottom-up". If empty, the model's.
@export var order := ""
## How to cut the region: a number, "rows", "columns" or "blocks:WxH".
@export var partitions := ""
## What to do when noise or a dead end breaks a result.
@export var on_invalid := OnInvalid.RETRY
## How long the sidecar may search for one result. 0 leaves it to the sidecar.
@export_range(0, 600, 0.1, "or_greater", "suffix:s") var time_limit := 0.0

## This node's connection to the sidecar, with its address, token and signals.
var client := QollapseClient.new()
var _learner := _Learner.new(self)


func _init() -> void:
	add_child(client, false, Node.INTERNAL_MODE_FRONT)


# A node that was opened has an owner, and a copy has a sample. Those keep the root that they have.
func _notification(what: int) -> void:
	if what != NOTIFICATION_ENTER_TREE or not Engine.is_editor_hint():
		return
	var scene := get_tree().edited_scene_root
	var is_new := owner == null and not is_node_ready() and sample == null and target == null
	if scene and is_new and entity_root == null and scene.is_ancestor_of(self):
		entity_root = scene


# Older scenes have these two in place of `blanks` and `edges`.
func _set(property: StringName, value: Variant) -> bool:
	if property == &"blank_is_tile":
		blanks = Blanks.TILE if value else Blanks.AUTO
	elif property == &"ground":
		edges = Edges.GROUND if value else Edges.AUTO
	return property in [&"blank_is_tile", &"ground"]


func _validate_property(property: Dictionary) -> void:
	if not _takes(property["name"]):
		property["usage"] &= ~PROPERTY_USAGE_EDITOR
	elif property["name"] == "controls" and Engine.is_editor_hint():
		# The inspector then offers every kind of control, but not their base class.
		property["hint_string"] += ",-QollapseControl"


func _get_configuration_warnings() -> PackedStringArray:
	var warnings := _mistakes()
	if get_script() == QollapseGenerator:
		warnings.insert(
			0, "By itself this node only learns. Use a QollapseFill or a QollapseWorld."
		)
	if rules == null and model and is_instance_valid(sample):
		warnings.append("Model is set, so nothing is learned from Sample. Clear one of them.")
	for index in controls.size():
		if _is_idle(controls[index]):
			warnings.append("Entry %d of Controls needs a kind, such as QollapseBorder." % index)
		elif controls[index] is QollapseRoute and _lacks_stops(controls[index]):
			warnings.append("The route needs two stops. Click them with the Route tool.")
	return warnings


## Learns the rules from this node's source: see [member QollapseOutcome.rules]. They can be
## edited, saved with [ResourceSaver] and given to [member rules].
func learn() -> QollapseOutcome:
	var outcome := await _learner.learn(_Budget.new(4, client))
	if outcome.ok:
		outcome.rules = outcome.rules.duplicate(true)
	return outcome


## Looks for likely mistakes in the rules: see [member QollapseOutcome.notes].
func check() -> QollapseOutcome:
	var learned := await _learner.learn(_Budget.new(4, client))
	return await _Checker.check(self, learned.rules) if learned.ok else learned


# An older world must not change with what was learned since about terrains, large tiles and nodes.
func _reading_version() -> int:
	return get("world_version") if "world_version" in self else 3


func _reads_as_release_1() -> bool:
	return _reading_version() <= 1


func _on_target_set() -> void:
	pass


# The nodes that this node placed. It does not learn from those.
func _own_nodes() -> Array:
	return []


# The nodes around the samples, as of the latest learning. Null if there is no sample, or no
# Entity Root, unless `without_root`.
func _census(without_root := false) -> _Learner.Census:
	var census := _learner.census
	return (
		census
		if census and census.is_alive() and (without_root or is_instance_valid(entity_root))
		else null
	)


# Layers deeper in the tree count with an Entity Root, which no scene of an earlier release has.
func _is_deep() -> bool:
	return is_instance_valid(entity_root) and _reading_version() > 2


func _map_of_sample(node: Variant) -> QollapseMap:
	return _Maps.of_sample(node, _is_deep()) if _reading_version() > 2 else _Maps.of(node)


# With the layers of all samples. Null if there is none.
func _sample_map() -> QollapseMap:
	return _learner.sample_maps()[0] if is_instance_valid(sample) else null


# What this node put into a map, by cell. It does not learn from that.
func _own_tiles_in(_map: QollapseMap) -> Dictionary:
	return {}


# What keeps this node from working, as far as can be told without a sidecar.
func _mistakes() -> PackedStringArray:
	var mistakes := PackedStringArray()
	var map := _target_map()
	if map == null:
		mistakes.append(_NO_TARGET % _Maps.KINDS)
	elif _learner.reads_samples() and _sample_map():
		mistakes.append_array(_Maps.differences(_sample_map(), map))
	if _learner.mistake():
		mistakes.append(_learner.mistake())
	if keys.size() != locks.size():
		mistakes.append("Each key needs a lock, and each lock a key. Choose the other in Kinds.")
	if random_seed < -1 or random_seed > _LARGEST_SEED:
		mistakes.append("Random Seed must be from 0 to %d, or -1." % _LARGEST_SEED)
	for index in controls.size():
		if not _is_idle(controls[index]) and controls[index]._mistake():
			mistakes.append("Entry %d of Controls %s" % [index, controls[index]._mistake()])
	return mistakes


func _lacks_stops(route: QollapseRoute) -> bool:
	return route._is_unfinished()


static func _is_idle(control: QollapseControl) -> bool:
	return control == null or control.get_script() == QollapseControl


func _target_map() -> QollapseMap:
	var map := _bare_target_map()
	var lender := _sample_map() if map and map._lacks_art() else null
	if lender:
		map._borrow(lender._get_art())
	return map


func _bare_target_map() -> QollapseMap:
	return _as_target(_Maps.of(target, _is_deep()))


# A GridMap is a floor plan if the rules are for one.
func _as_target(map: QollapseMap) -> QollapseMap:
	var stride := _Maps.FloorPlan.stride_of(rules.model) if rules else 0
	if map and map._frame.lattice == "cube" and _learner.reads_samples():
		stride = _Maps.stride_of(_sample_map())
	return _Maps.as_plan(map, stride) if stride else map


func _has_flat_target() -> bool:
	var map := _Maps.of(target)
	return map != null and map._frame.lattice != "cube"


func _has_tall_sample() -> bool:
	var drawn := _sample_map() if _learner.reads_samples() else null
	return drawn and drawn._frame.lattice == "cube" and _levels_of(drawn.get_used_cells()) > 1


static func _levels_of(cells: Array) -> int:
	var heights := cells.map(func(cell: Vector3i) -> int: return cell.y)
	return heights.max() - heights.min() + 1 if heights else 0


# The rules' tiles on a map, which borrows the model's art if it has none.
func _palette_for(map: QollapseMap, learned: QollapseRules) -> _Palette:
	if map._lacks_art():
		map._borrow([_ModelArt.tile_set(learned)])
	return _Palette.new(map, learned.model.get("tiles", []))


# Why a map can't show these rules, or null.
func _misfit(palette: _Palette, learned: QollapseRules) -> QollapseOutcome:
	var lattice := palette.map._frame.lattice_of_rules()
	if learned._lattice() == lattice:
		return palette.complaint()
	var why := "The rules are for a %s lattice, but %s has a %s lattice."
	return QollapseOutcome._failure(why % [learned._lattice(), palette.map._node.name, lattice])


# Why a control speaks of a tile that the rules lack, or null.
func _stray_word(palette: _Palette) -> QollapseOutcome:
	var known := palette.words() if controls else PackedStringArray()
	known.append_array(_learner.known()._kinds() if controls and _learner.known() else [])
	for index in controls.size():
		for word in PackedStringArray() if _is_idle(controls[index]) else controls[index].tiles:
			if word not in known:
				var why := 'Unknown tile "%s" in entry %d of Controls. ' % [word, index]
				return QollapseOutcome._failure(why + palette.advice_on(word))
	return null


# The fields that every generating request has.
func _request(learned: QollapseRules, setting: _Setting, seed_to_use: int) -> Dictionary:
	setting.node = self
	for control in controls:
		if control:
			control._add_to(setting)
	var options := {"timeLimit": time_limit} if time_limit > 0 else {}
	if _reading_version() > 2:
		_Play.add_to(setting, self, learned)
		if not place_entities or setting.is_partial:
			options["entities"] = false
	for option: String in ["max_qubits", "order", "partitions", "biome_size"]:
		if _takes(option) and get(option):
			options[option.to_camel_case()] = get(option)
	if _takes("likeness") and likeness >= 0:
		options["likeness"] = likeness
	if _takes("on_invalid") and on_invalid != OnInvalid.RETRY:
		options["onInvalid"] = OnInvalid.find_key(on_invalid).to_lower()
	return {
		"model": learned,
		"controls": setting.message,
		"method": Method.find_key(method).to_lower(),
		"backend": _backend(),
		"seed": seed_to_use,
		"options": options,
	}


func _backend() -> Variant:
	if bank and _takes("bank"):
		return bank
	return backend if _takes("backend") else ""


func _reads_picture() -> bool:
	return _Learner.ModelFiles.path_of(model).get_extension().to_lower() == "png"


func _takes(option: String) -> bool:
	if option in ["picture", "picture_tile_size"]:
		return _reads_picture()
	return method in _METHODS_BY_OPTION.get(option, [method])


static func _draw_seed() -> int:
	return _dice.randi()
