"""What a reader could not learn of a level, gathered into notes."""

from collections import defaultdict
from dataclasses import dataclass, field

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

    def link_out(self, kind: str, link: str) -> None:
        self._links[self.file][f"{kind}.{link}"] = None

    def notes(self) -> list[Note]:
        notes = [
            _note("left-out", file, f"New levels leave out {what}: {listing(names)}.", names)
            for (file, what), names in self._names.items()
        ]
        for file, names in self._links.items():
            text = (
                f"These links lead out of the level, so their copies still lead to the same "
                f"target: {listing(names)}. Check them in your editor."
            )
            notes.append(_note("link-out", file, text, names))
        return notes


def _note(kind: str, file: str, text: str, names: dict[str, None]) -> Note:
    return Note(kind, f"{file}: {text}", details={"file": file, "names": ", ".join(names)})
