"""What a designer asks of a content beyond the rules."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.local import Ban, Border, Existing, Pin, WeightMap
from qollapse.model.constraints.max_run import MaxRun
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.constraints.route import Route
from qollapse.model.constraints.separation import Separation
from qollapse.model.constraints.setting import Constraint
from qollapse.model.wishes import Share, Sketch

LocalControl = Pin | Ban | Border | WeightMap
"""These scale the weights of tiles cell by cell, so every method honours them."""


@dataclass(frozen=True)
class Controls:
    pins: Sequence[Pin] = ()
    bans: Sequence[Ban] = ()
    borders: Sequence[Border] = ()
    weight_maps: Sequence[WeightMap] = ()
    existing: Existing | None = None
    limits: Sequence[CountLimit] = ()
    max_runs: Sequence[MaxRun] = ()
    separations: Sequence[Separation] = ()
    mirror: Sequence[str] = ()
    connected: Sequence[Connected] = ()
    sketch: Sketch | None = None
    shares: Sequence[Share] = ()
    routes: Sequence[Route] = ()

    def __bool__(self) -> bool:
        return bool(self.local or self.constraints or self.existing or self.sketch or self.shares)

    @property
    def local(self) -> list[LocalControl]:
        return [*self.pins, *self.bans, *self.borders, *self.weight_maps]

    @property
    def constraints(self) -> list[Constraint]:
        mirrors = [Mirror(axis.strip().lower()) for axis in dict.fromkeys(self.mirror)]
        lists = [
            each
            for each in (vars(self) | {"mirror": mirrors}).values()
            if isinstance(each, Sequence)
        ]
        return [item for each in lists if each and isinstance(each[0], Constraint) for item in each]

    def plus(self, other: "Controls") -> "Controls":
        """Both sets of controls. The other's existing tiles and sketch replace these."""
        lists = {
            each.name: (*getattr(self, each.name), *getattr(other, each.name))
            for each in fields(self)
            if each.name not in ("existing", "sketch")
        }
        return Controls(
            existing=other.existing or self.existing, sketch=other.sketch or self.sketch, **lists
        )
