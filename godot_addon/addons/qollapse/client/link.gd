@tool
extends RefCounted
# What the calls of one client share: the address, an open connection, the models that were sent.

signal reachability_changed(reachable: bool)

const Address := preload("address.gd")
const Settings := preload("settings.gd")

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
var _idle_at: Address
var _idle_since := 0


# Without a URL, at the environment's or the project's.
func aim(url: String) -> void:
	var named := url if url else Settings.named_url()
	var wanted: String = named if named else Settings.read(Settings.URL)
	if address == null or address.url != wanted:
		address = Address.new(wanted)
	address.is_named = not named.is_empty()


# Why no call may go to the address, or null.
func refusal() -> QollapseOutcome:
	if address.host.is_empty():
		var why := '"%s" is not a sidecar\'s address. One looks like %s.'
		return QollapseOutcome._failure(why % [address.url, Settings.DEFAULT_URL])
	var is_private := address.secure or address.is_loopback()
	if token and not (is_private or Settings.read(Settings.ALLOW_PLAINTEXT)):
		var why := "The token was not sent to %s, as anyone on the way could read it. "
		why += "Use an https address, or turn on %s for a network that you trust."
		return QollapseOutcome._failure(why % [address.url, Settings.ALLOW_PLAINTEXT], "forbidden")
	return null


func note_answer() -> void:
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
func take_connection(to: Address) -> HTTPClient:
	var connection := _idle if _idle_at == to else null
	_idle = null
	return connection if Time.get_ticks_msec() - _idle_since < IDLE_MSEC else null


func keep_connection(connection: HTTPClient, to: Address) -> void:
	_idle = connection
	_idle_at = to
	_idle_since = Time.get_ticks_msec()


func hash_of(model_id: String) -> String:
	return _hashes.get(model_id, "")


func remember(model_id: String, model_hash: String) -> void:
	if _hashes.size() >= MOST_HASHES and not _hashes.has(model_id):
		_hashes.erase(_hashes.keys()[0])
	_hashes[model_id] = model_hash
