"""A setting that was chosen for the user, or a result that looks wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Note:
    """Programs act on `kind` and the fields. docs/notes.md lists them."""

    kind: str
    message: str
    tiles: Sequence[str] = ()
    at: Sequence[int] = ()
    details: Mapping[str, str] = field(default_factory=dict)
    warning: bool = False
