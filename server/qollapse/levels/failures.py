"""Why a level can't be played. Editors act on the cause, so each note and error names one."""

from collections.abc import Sequence

from qollapse.model.errors import NotFoundError
from qollapse.model.note import Note


def unplayable(
    cause: str, message: str, at: Sequence[int] = (), kinds: Sequence[str] = (), **details: str
) -> Note:
    return Note("unplayable", message, kinds, at, {"cause": cause, **details}, warning=True)


def refusal(note: Note) -> NotFoundError:
    return NotFoundError(note.message, note.at, note.tiles, note.details)
