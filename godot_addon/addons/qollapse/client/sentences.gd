@tool
extends RefCounted
# The sidecar's advice names options. Here they get the names that they have in the inspector.

const SETTINGS := {
	"blank-is-tile": "Blanks: Tile",
	"no-blank-is-tile": "Blanks: Outside",
	"border": "a QollapseBorder",
	"ground": "Edges: Ground",
	"no-ground": "Edges: Free",
	"infer-pairs": "Infer Pairs",
	"jump": "Play > Rise and Reach",
	"likeness": "Likeness",
	"limit": "a QollapseCountLimit",
	"max-qubits": "Max Qubits",
	"method": "Method",
	"no-entities": "Place Entities",
	"on-invalid": "On Invalid",
	"pattern-size": "Pattern Size",
	"play": "Play",
	"share": "a QollapseShare",
	"sketch-at": "Sketch Corners",
	"solid": "Play > Solid",
	"symmetry": "Symmetry",
	"tile-sheet": "Picture: Sheet",
	"no-tile-sheet": "Picture: Map",
	"tile-size": "Picture Tile Size",
}


# The message of the schema's Note or Failure, without advice that no setting can follow.
static func message_of(told: Dictionary) -> String:
	var kept := PackedStringArray()
	for sentence: Dictionary in told.get("sentences", []):
		if SETTINGS.has_all(sentence.get("options", [])):
			var text: String = sentence["text"]
			for option: String in sentence.get("options", []):
				text = text.replace("{%s}" % option, SETTINGS[option])
			kept.append(text)
	return " ".join(kept) if kept else str(told.get("message", ""))
