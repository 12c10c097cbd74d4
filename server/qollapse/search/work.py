"""A draft on its way through mending and polishing."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from qollapse.model.content import Draft

if TYPE_CHECKING:
    from qollapse.blueprint.likeness.guide import Guide


@dataclass(frozen=True, eq=False)
class Work(Draft):
    guide: "Guide | None" = None
