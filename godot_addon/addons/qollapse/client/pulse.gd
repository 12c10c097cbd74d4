@tool
extends RefCounted
# Tells a sidecar that is busy from one that hangs, by asking a silent one how it is.

const Address := preload("address.gd")
const Exchange := preload("exchange.gd")
const Link := preload("link.gd")

# Longer than a chunk or a small fill takes, so that most calls never ask.
const QUIET_MSEC := 2000
# A longer gap between two frames is this machine's stall, as when it sleeps, and not the sidecar's.
const LONGEST_FRAME_MSEC := 250

# It doubles with each hang, so that a sidecar which is only very slow gets its work done.
static var patience_msec := 8000

# For how long the call has heard nothing.
var silent_msec := 0
var _link: Link
var _address: Address
var _probe: Exchange
var _alive_msec := 0
var _looked_msec := Time.get_ticks_msec()


func _init(link: Link, address: Address) -> void:
	_link = link
	_address = address


# Call it in each frame of silence.
func has_stopped() -> bool:
	silent_msec += mini(Time.get_ticks_msec() - _looked_msec, LONGEST_FRAME_MSEC)
	_looked_msec = Time.get_ticks_msec()
	if _probe == null and silent_msec - _alive_msec > QUIET_MSEC:
		_probe = Exchange.new(_link, _address, Exchange.HEALTH, {}, false)
	if _probe:
		_probe.read()
		# Whatever else a refusal means, it is no hang.
		if _probe.outcome:
			_probe = null
			_alive_msec = silent_msec
	if silent_msec - _alive_msec <= QUIET_MSEC + patience_msec:
		return false
	patience_msec *= 2
	return true


func beat() -> void:
	silent_msec = 0
	_alive_msec = 0
	_probe = null
