"""The sidecar's advice names options. Here they get the names that they have in the panel."""

from collections.abc import Collection
from typing import Any

_SETTINGS = {
    "blank-is-tile": ("blanks", "Blanks > A Tile"),
    "no-blank-is-tile": ("blanks", "Blanks > Outside"),
    "border": ("border", "Border"),
    "no-ground": ("edges", "Keep Edges > None"),
    "infer-pairs": ("infer_pairs", "Infer Pairs"),
    "likeness": ("likeness", "Likeness"),
    "max-qubits": ("max_qubits", "Max Qubits"),
    "method": ("method", "Method"),
    "on-invalid": ("on_invalid", "On Invalid"),
    "pattern-size": ("pattern_size", "Pattern Size"),
    "subset": ("subset", "Subset"),
    "symmetry": ("symmetry", "Symmetry"),
    "tile-sheet": ("picture", "Picture > Tile Sheet"),
    "no-tile-sheet": ("picture", "Picture > Tile Map"),
    "tile-size": ("tile_size", "Tile Size"),
}
"""For each option, the field that sets it, and how the panel shows that."""


def message_of(told: dict[str, Any], fields: Collection[str]) -> str:
    """That of a Note or a Failure, without advice that none of these fields can follow."""
    names = {option: name for option, (field, name) in _SETTINGS.items() if field in fields}
    kept = []
    for sentence in told.get("sentences", ()):
        text, options = sentence["text"], sentence.get("options", ())
        if names.keys() >= set(options):
            for option in options:
                text = text.replace(f"{{{option}}}", names[option])
            kept.append(text)
    return " ".join(kept) or told["message"]
