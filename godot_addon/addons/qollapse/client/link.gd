@tool
extends RefCounted
# What the calls of one client share: the address, an open connection, the models that were sent.

signal reachability_changed(reachable: bool)

const Address := preload("address.gd")
const Launcher := preload("launcher.gd")

# Less than the time after which servers close an idle connection.
const IDLE_MSEC := 2000
const MOST_HASHES := 64

var address: Address
var token := ""
var tls: TLSOptions
var reachable := false
# Why it is not, once that is known.
var trouble := ""
var _hashes := {}
var _idle: HTTPClient
var _idle_since := 0


func aim(url: String) -> void:
	if address == null or address.url != url:
		address = Address.new(url)
		_idle = null


func note_answer() -> void:
	Launcher.note_answer(address)
	if not reachable:
		reachable = true
		trouble = ""
		reachability_changed.emit(true)


func note_silence(why: String) -> void:
	var is_news := trouble.is_empty()
	reachable = false
	trouble = why
	if is_news:
		reachability_changed.emit(false)


# The connection of an earlier call, if it is fresh. That saves a TLS handshake.
func take_connection() -> HTTPClient:
	var connection := _idle
	_idle = null
	return connection if Time.get_ticks_msec() - _idle_since < IDLE_MSEC else null


func keep_connection(connection: HTTPClient) -> void:
	_idle = connection
	_idle_since = Time.get_ticks_msec()


func hash_of(model_id: String) -> String:
	return _hashes.get(model_id, "")


func remember(model_id: String, model_hash: String) -> void:
	if _hashes.size() >= MOST_HASHES:
		_hashes.erase(_hashes.keys()[0])
	_hashes[model_id] = model_hash
