"""How often some tiles may occur."""

from collections.abc import Sequence
from dataclasses import dataclass

from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.setting import Setting, holding, listed_tiles
from qollapse.model.errors import BadInputError, listing


@dataclass(frozen=True)
class CountLimit:
    """These tiles together fill between `min` and `max` cells."""

    tiles: Sequence[str]
    min: int = 0
    max: int | None = None

    def describe(self) -> str:
        span = f"at least {self.min}" if self.max is None else f"{self.min} to {self.max}"
        return f"the limit of {span} cells of {listing(self.tiles, 'or')}"

    def check(self) -> None:
        if self.min < 0 or (self.max is not None and self.max < self.min):
            raise BadInputError("the minimum must be 0 or more, and no greater than the maximum.")

    def members(self, setting: Setting) -> Bools:
        self.check()
        return listed_tiles(setting, self.tiles)

    def violations(self, setting: Setting, cells: Ints) -> Bools:
        """Too many: the cells that hold them. Too few: all the others."""
        held = holding(self.members(setting), cells)
        if held.sum() < self.min:
            return setting.topology.inside & (~held | held[setting.topology.cells].all())
        return held & bool(self.max is not None and held.sum() > self.max)
