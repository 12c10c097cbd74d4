@tool
extends RefCounted
# A quantum world may come out otherwise in another release of Qollapse or its simulators. So a
# game keeps a fingerprint of each chunk that it was given, and takes no chunk that differs.

const CHANGED := (
	"This quantum world no longer comes out as it did when the game was played. Use the release "
	+ "of Qollapse or the baked folder that it was played with, or start a new game."
)
# 32 bits, so a changed chunk passes once in four billion times.
const _DIGITS := 8

# By the chunk's position, oldest first.
var known := {}


static func are_needed(request: Dictionary) -> bool:
	return request.get("method", "wfc") not in ["wfc", ""]


# Gives a failure, or null.
func check(content: QollapseContent) -> QollapseOutcome:
	var digits := content.cells.to_byte_array().hex_encode().md5_text().left(_DIGITS)
	if known.get_or_add(content.chunk, digits) == digits:
		return null
	return QollapseOutcome._failure(CHANGED)
