@tool
extends RefCounted
# Starts a sidecar on this machine: one at a time for the whole editor or game, and ending with it.

const Address := preload("address.gd")
const Bundle := preload("bundle.gd")
const Settings := preload("settings.gd")

# Holds this machine's paths, so it stays out of version control.
const RECORD := "res://addons/qollapse/sidecar.cfg"
const START_LIMIT_MSEC := 120_000
const RESTART_PAUSE_MSEC := 3000
const NOT_INSTALLED := (
	"Qollapse was not found on this machine. Add the addon's zip for this platform, which holds it,"
	+ " or install it and point to it with Locate in the Qollapse panel."
)

static var _pid := 0
static var _url := ""
static var _started_msec := 0
static var _answered := false


# Call when nothing answers. Gives "" while a sidecar is on its way, and else what to tell the user.
static func summon(address: Address) -> String:
	# A game that was pointed elsewhere is served by a sidecar that somebody else looks after.
	var is_ours: bool = Engine.is_editor_hint() or address.url == Settings.read(Settings.URL)
	if not (is_ours and address.is_local() and Settings.read(Settings.AUTO_START)):
		return "Start one with `qollapse serve`, or correct the address."
	var age := Time.get_ticks_msec() - _started_msec
	if _pid > 0 and OS.is_process_running(_pid):
		if is_starting(address) and age < START_LIMIT_MSEC:
			return ""
		return "The one that was started for %s is running, but silent." % _url
	if _pid != 0 and not _answered:
		_pid = 0
		_started_msec = Time.get_ticks_msec()
		return _ended_early()
	if _started_msec > 0 and not _answered and age < RESTART_PAUSE_MSEC:
		return _ended_early()
	return _start(address)


static func is_starting(address: Address) -> bool:
	return _pid > 0 and not _answered and _url == address.url


static func note_answer(address: Address) -> void:
	if _url == address.url:
		_answered = true


static func stop() -> void:
	if _pid > 0 and OS.is_process_running(_pid):
		OS.kill(_pid)
	_pid = 0
	_started_msec = 0
	Address.moved.clear()


# What runs `qollapse`, or nothing if it can't be found.
static func command() -> PackedStringArray:
	var candidates: Array[PackedStringArray] = [Settings.read(Settings.COMMAND), Bundle.command()]
	if OS.has_feature("editor"):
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
	_started_msec = 0
	return file.save(RECORD)


static func _start(address: Address) -> String:
	var words := command()
	if words.is_empty():
		return NOT_INSTALLED if OS.has_feature("editor") else "This game came without one."
	var host := "::1" if ":" in address.host else "127.0.0.1"
	Address.moved.clear()
	Address.moved[address.url] = _bindable(host, address.port)
	words.append_array(["serve", "--host", host])
	words.append_array(["--http-port", str(address.port), "--grpc-port", "0"])
	words.append_array(["--quiet", "--parent-pid", str(OS.get_process_id())])
	_url = address.url
	_started_msec = Time.get_ticks_msec()
	_answered = false
	_pid = maxi(OS.create_process(words[0], words.slice(1)), 0)
	return "" if _pid > 0 else _ended_early()


# Another program may have the wanted port, and Hyper-V and WSL reserve whole ranges.
static func _bindable(host: String, wanted: int) -> int:
	var server := TCPServer.new()
	for port: int in [wanted, 0]:
		if server.listen(port, host) == OK:
			var bound := server.get_local_port()
			server.stop()
			return bound
	return wanted


static func _ended_early() -> String:
	Address.moved.clear()
	return "`%s serve` ended before it answered. Was Qollapse moved?" % " ".join(command())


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
