"""What a reader could not learn of a level, gathered into notes."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from qollapse.model.errors import listing
from qollapse.model.note import Note


@dataclass
class Leaving:
    file: str = ""
    """The one that is being read."""
    _names: dict[tuple[str, str], dict[str, None]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    _links: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))

    def leave(self, what: str, name: str) -> None:
        self._names[self.file, what][name] = None

    def within(
        self, kind: str, links: Mapping[str, Any], index: Mapping[Any, int]
    ) -> dict[str, int]:
        """An entity's links as indices. Those that lead out of the level are noted."""
        for name in (name for name, target in links.items() if target not in index):
            self._links[self.file][f"{kind}.{name}"] = None
        return {name: index[target] for name, target in links.items() if target in index}

    def notes(self) -> list[Note]:
        notes = [
            file_note("left-out", file, f"New levels leave out {what}: {listing(names)}.", names)
            for (file, what), names in self._names.items()
        ]
        for file, names in self._links.items():
            text = (
                f"These links lead out of the level, so their copies still lead to the same "
                f"target: {listing(names)}. Check them in your editor."
            )
            notes.append(file_note("link-out", file, text, names))
        return notes


def file_note(kind: str, file: str, text: str, names: dict[str, None]) -> Note:
    return Note(kind, f"{file}: {text}", details={"file": file, "names": ", ".join(names)})
