@tool
extends RefCounted
# Where a sidecar listens.

const FORM := r"^(?i)(?:(https?)://)?(\[[0-9a-f:.]+\]|[^\s/:@\[\]]+)(?::(\d{1,5}))?(/\S*)?$"

var url: String
# Empty if the URL can't be read.
var host := ""
var port := 0
var secure := false
var prefix := ""
# Whether a script or the environment gave it, and not the project's settings.
var is_named := false
# The token of a sidecar that was started here.
var token := ""


func _init(text: String) -> void:
	url = text
	var parts := RegEx.create_from_string(FORM).search(text.strip_edges())
	if parts == null or parts.get_string(3).to_int() > 65535:
		return
	secure = parts.get_string(1).to_lower() == "https"
	host = parts.get_string(2).trim_prefix("[").trim_suffix("]")
	port = parts.get_string(3).to_int() if parts.get_string(3) else (443 if secure else 80)
	prefix = parts.get_string(4).trim_suffix("/")


# Whether a sidecar that was started on this machine would answer here.
func is_local() -> bool:
	return host in ["127.0.0.1", "localhost", "::1"] and not secure and prefix.is_empty()


func is_loopback() -> bool:
	return host in ["localhost", "::1"] or (host.is_valid_ip_address() and host.begins_with("127."))


func authority() -> String:
	return ("[%s]:%d" if ":" in host else "%s:%d") % [host, port]
