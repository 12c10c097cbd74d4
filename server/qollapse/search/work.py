"""A draft on its way through mending and polishing."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from qollapse.model.content import Draft

if TYPE_CHECKING:
    from qollapse.blueprint.likeness.guide import Guide


@dataclass(frozen=True, eq=False)
class Work(Draft):
    guide: "Guide | None" = None
    flaw: float = 0.0
    """0 if it follows its sample or sketch well enough. Of several drafts the least wins."""
    tries: int = 1
    """How many drafts a flaw is worth."""
