"""A region as users describe it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Edge:
    """Cell `to` is a neighbour of cell `from_`. It says nothing of the way back."""

    from_: int
    direction: str
    to: int


@dataclass(frozen=True)
class Graph:
    cells: int
    edges: Sequence[Edge] = ()


@dataclass(frozen=True)
class Region:
    """The cells to fill: a box with an optional mask, a hexagon, or a graph."""

    size: Sequence[int] = ()
    radius: int | None = None
    mask: Sequence[bool] = ()
    wrap: Sequence[str] = ()
    periodic: bool = False
    layout: str = ""
    graph: Graph | None = None

    @property
    def has_shape(self) -> bool:
        return len(self.size) > 0 or self.radius is not None or self.graph is not None

    def over(self, default: "Region") -> "Region":
        """This region, with whatever it leaves open taken from a model's own."""
        shape = self if self.has_shape else default
        same_box = shape is default or tuple(self.size) == tuple(default.size)
        return replace(
            shape,
            mask=default.mask if len(self.mask) == 0 and same_box else self.mask,
            wrap=self.wrap or default.wrap,
            periodic=self.periodic or (default.periodic and not self.wrap),
            layout=self.layout or default.layout,
        )
