@tool
extends RefCounted
# A sidecar that was started here. It picks a free port and names it on its output, so its token
# goes to no other program.

const Address := preload("address.gd")
const Settings := preload("settings.gd")

const SERVE := "serve --host 127.0.0.1 --http-port 0 --grpc-port 0 --quiet --json"
const TOKEN_BYTES := 24
const PIPE_BYTES := 4096
# Enough for the end of a traceback.
const MOST_CHARACTERS := 600

# Null until it is ready.
var address: Address
var pid := 0
var _words: PackedStringArray
var _token := Crypto.new().generate_random_bytes(TOKEN_BYTES).hex_encode()
var _pipes := {}
var _output := ""
var _errors := ""


func _init(command: PackedStringArray) -> void:
	_words = command
	var arguments := command.slice(1) + SERVE.split(" ")
	arguments.append_array(["--parent-pid", str(OS.get_process_id())])
	# Other users can read a process's arguments, but not its environment.
	var given := Settings.token()
	OS.set_environment(Settings.TOKEN_VARIABLE, _token)
	_start(command[0], arguments)
	if given:
		OS.set_environment(Settings.TOKEN_VARIABLE, given)
	else:
		OS.unset_environment(Settings.TOKEN_VARIABLE)


# Also reads what it has written, as it would stop once a pipe is full.
func is_running() -> bool:
	var running := pid > 0 and OS.is_process_running(pid)
	_errors = (_errors + _take("stderr")).right(MOST_CHARACTERS)
	_output = (_output + _take("stdio")).right(MOST_CHARACTERS)
	if address == null:
		var named := RegEx.create_from_string(r'"http": ?"(.+?)"').search(_output)
		if named:
			_settle_at(named.get_string(1))
	return running


func kill() -> void:
	if is_running():
		OS.kill(pid)
	pid = 0


func why_it_ended() -> String:
	var status := OS.get_process_exit_code(pid) if pid > 0 else -1
	var why := "`%s serve` ended with status %d before it was ready." % [" ".join(_words), status]
	var said := _errors.strip_edges()
	return why + (" It said: " + said if said else " Run it in a terminal to see why.")


func _start(program: String, arguments: PackedStringArray) -> void:
	if Engine.get_version_info()["hex"] >= 0x040400:
		_pipes = OS.call("execute_with_pipe", program, arguments, false)
		pid = _pipes.get("pid", 0)
		return
	# Godot 4.3 can't read a pipe without waiting, so there the port is chosen beforehand.
	var server := TCPServer.new()
	server.listen(0, "127.0.0.1")
	var port := str(server.get_local_port())
	server.stop()
	arguments[arguments.find("--http-port") + 1] = port
	pid = maxi(OS.create_process(program, arguments), 0)
	_settle_at("http://127.0.0.1:" + port)


func _settle_at(url: String) -> void:
	address = Address.new(url)
	address.token = _token


func _take(pipe: String) -> String:
	var bytes := PackedByteArray()
	while _pipes.has(pipe):
		var piece: PackedByteArray = _pipes[pipe].get_buffer(PIPE_BYTES)
		if piece.is_empty():
			break
		bytes.append_array(piece)
	return bytes.get_string_from_utf8()
