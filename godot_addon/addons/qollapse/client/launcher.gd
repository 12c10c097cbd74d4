@tool
extends RefCounted
# Starts a sidecar on this machine: one at a time for the whole editor or game, and ending with it.

const Address := preload("address.gd")
const Bundle := preload("bundle.gd")
const OwnSidecar := preload("own_sidecar.gd")
const Settings := preload("settings.gd")

# Holds this machine's paths, so it stays out of version control.
const RECORD := "res://addons/qollapse/sidecar.cfg"
# A first start compiles the solver. One that is cut short goes on from what it had compiled.
const START_LIMIT_MSEC := 180_000
const RESTART_PAUSE_MSEC := 1000
# After so many failed starts in a row, waiting is of no use.
const MOST_FAILED_STARTS := 3
const NOT_SHIPPED := (
	"This game came without a sidecar. Export it with Qollapse > Include Sidecar, or set"
	+ " qollapse/sidecar/url to a hosted one."
)
const NOT_TRUSTED := (
	"An exported game does not call whatever answers at %s. Turn on qollapse/sidecar/auto_start,"
	+ " or name the address in client.url or QOLLAPSE_URL."
)
const NOT_INSTALLED := (
	"Qollapse was not found on this machine. Add the addon's zip for this platform, which holds it,"
	+ " or install it and point to it with Locate in the Qollapse panel."
)

static var _own: OwnSidecar
# The addresses that it stands in for.
static var _urls := {}
static var _started_msec := 0
static var _answered := false
static var _failed_starts := 0
static var _trouble := ""


# Where a call to this address goes, or null if no sidecar that can be trusted is ready.
static func destination(address: Address) -> Address:
	check()
	if _own and _urls.has(address.url):
		return _own.address
	var is_strangers := _looks_after(address) or address.url == Settings.DEFAULT_URL
	return null if is_strangers and Bundle.is_exported() and not address.is_named else address


# Call when nothing answers. Gives "" while a sidecar is on its way, and else what to tell the user.
static func summon(address: Address) -> String:
	if not _looks_after(address):
		var advice := "Start one with `qollapse serve`, or correct the address."
		return advice if destination(address) else NOT_TRUSTED % address.url
	check()
	if _own == null:
		if _trouble and Time.get_ticks_msec() - _started_msec < RESTART_PAUSE_MSEC:
			return _trouble
		var words := command()
		if words.is_empty():
			return NOT_SHIPPED if Bundle.is_exported() else NOT_INSTALLED
		_own = OwnSidecar.new(words)
		_started_msec = Time.get_ticks_msec()
		_answered = false
	_urls[address.url] = true
	return ""


# Whether `summon` will go on failing.
static func is_hopeless(address: Address) -> bool:
	if not _looks_after(address):
		return destination(address) == null
	return _failed_starts >= MOST_FAILED_STARTS or (Bundle.is_exported() and command().is_empty())


static func is_starting(address: Address) -> bool:
	return _own != null and not _answered and _urls.has(address.url)


static func note_answer(destination_used: Address) -> void:
	if _own and _own.address == destination_used:
		_answered = true
		_failed_starts = 0
		_trouble = ""


static func note_hang(destination_used: Address) -> void:
	if _own and _own.address == destination_used:
		stop()


# Forgets a sidecar that has ended, as its port may be another program's by now.
static func check() -> void:
	if _own == null:
		return
	if not _own.is_running():
		if not _answered:
			_failed_starts += 1
			_trouble = _own.why_it_ended()
			_started_msec = Time.get_ticks_msec()
		_own = null
	elif _own.address == null and Time.get_ticks_msec() - _started_msec > START_LIMIT_MSEC:
		stop()


static func stop() -> void:
	if _own:
		_own.kill()
	_own = null
	_urls.clear()
	_failed_starts = 0
	_trouble = ""


# What runs `qollapse`, or nothing if it can't be found.
static func command() -> PackedStringArray:
	var candidates: Array[PackedStringArray] = [Settings.read(Settings.COMMAND), Bundle.command()]
	if not Bundle.is_exported():
		candidates.push_front(_recorded())
		candidates.append(PackedStringArray(["qollapse"]))
	for candidate in candidates:
		var program := _find_program(candidate[0]) if candidate else ""
		if program:
			return PackedStringArray([program]) + candidate.slice(1)
	return PackedStringArray()


static func record(words: PackedStringArray) -> Error:
	var file := ConfigFile.new()
	file.set_value("sidecar", "command", words)
	_trouble = ""
	return file.save(RECORD)


# A game that was pointed elsewhere is served by a sidecar that somebody else looks after.
static func _looks_after(address: Address) -> bool:
	var is_ours: bool = Engine.is_editor_hint() or address.url == Settings.read(Settings.URL)
	return is_ours and address.is_local() and Settings.read(Settings.AUTO_START)


static func _recorded() -> PackedStringArray:
	var file := ConfigFile.new()
	if file.load(RECORD) != OK:
		return PackedStringArray()
	return PackedStringArray(file.get_value("sidecar", "command", []))


# A relative path is looked for beside the game, and a bare name also where the system would look.
static func _find_program(program: String) -> String:
	var windows := OS.has_feature("windows")
	var folders := PackedStringArray([""])
	if program.is_relative_path():
		folders = [OS.get_executable_path().get_base_dir()]
	if program.get_file() == program:
		folders.append_array(OS.get_environment("PATH").split(";" if windows else ":", false))
		folders.append(OS.get_environment("USERPROFILE" if windows else "HOME") + "/.local/bin")
	for folder in folders:
		for ending: String in ["", ".exe"]:
			if FileAccess.file_exists(folder.path_join(program + ending)):
				return folder.path_join(program + ending)
	return ""
