"""What a designer asks of a content beyond the rules."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.local import Ban, Border, Existing, Pin, WeightMap
from qollapse.model.constraints.max_run import MaxRun
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.constraints.route import Route
from qollapse.model.constraints.separation import Separation
from qollapse.model.constraints.setting import Constraint
from qollapse.model.kit import Site
from qollapse.model.play import Play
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
    play: Play | None = None
    unlike: Sequence[Existing] = ()
    site: Site | None = None

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def revises(self) -> bool:
        """Whether they ask for a stroke: a change to an earlier sketch and its content."""
        return self.sketch is not None and self.sketch.revises is not None

    @property
    def local(self) -> list[LocalControl]:
        return [*self.pins, *self.bans, *self.borders, *self.weight_maps]

    @property
    def constraints(self) -> list[Constraint]:
        mirrors = [Mirror(axis.strip().lower()) for axis in dict.fromkeys(self.mirror)]
        lists = vars(self) | {"mirror": mirrors}
        return [constraint for name in self._constraining() for constraint in lists[name]]

    def without_constraints(self) -> "Controls":
        none: dict[str, Any] = dict.fromkeys(self._constraining(), ())
        return replace(self, **none)

    def _constraining(self) -> list[str]:
        """The fields that hold constraints."""
        given = {name: each for name, each in vars(self).items() if each}
        return [
            name
            for name, each in given.items()
            if name == "mirror" or (isinstance(each, Sequence) and isinstance(each[0], Constraint))
        ]

    def plus(self, other: "Controls") -> "Controls":
        """Both sets of controls. Of those that come once, such as a sketch, the other's wins."""
        both: dict[str, Any] = {}
        for each in fields(self):
            own, others = getattr(self, each.name), getattr(other, each.name)
            both[each.name] = (others or own) if each.default is None else (*own, *others)
        return Controls(**both)
