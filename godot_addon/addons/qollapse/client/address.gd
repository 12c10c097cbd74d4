@tool
extends RefCounted
# Where a sidecar listens.

const FORM := r"^(?i)(?:(https?)://)?(\[[0-9a-f:.]+\]|[^\s/:@\[\]]+)(?::(\d{1,5}))?(/\S*)?$"

# Ports by URL, for a sidecar that was started here and could not have the port in its URL.
static var moved := {}

var url: String
# Empty if the URL can't be read.
var host := ""
var port := 0:
	get:
		return moved.get(url, port)
var secure := false
var prefix := ""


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


func authority() -> String:
	return ("[%s]:%d" if ":" in host else "%s:%d") % [host, port]
