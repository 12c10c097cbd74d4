"""The cheapest ledges, ladders and tunnels that make a way by jumps, in the sample's style."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import Bools, Floats, Ints, indices
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.terms import Need
from qollapse.model.topology import Topology
from qollapse.routing.graphs import Graph

CLEAR, AIR, NO_LADDER, FLOOR, LADDER = range(5)
"""What a plan asks of a cell. A fall needs air, since a platform or a ladder would end it."""
_STAND, _TOP, _FALL = range(3)
"""A cell is three nodes: stood in, the top of a jump, and fallen through."""

_DIG, _LEDGE, _RUNG, _AFLOAT = 8, 24, 9, 3
"""Costs, where a move that is there costs about 2. A ledge is three cells or so, and so is the
ladder that climbs as far. A ledge costs more for each cell of air that must hold it up."""
_LONE_RUNG = 6
"""Times a rung's cost: to land on, any ledge looks better than a scrap of a ladder."""
_NEVER, _DEAREST = 2**28, 2**10
"""Blame stops growing there, so that no sum of it passes for impossible."""
_LONGEST, _THICKEST = 4, 3
"""Of a new ledge. What is larger in a sample is its ground."""


class Style(NamedTuple):
    """How a sample draws what the player stands on."""

    length: int = 2
    thickness: int = 1
    floats: bool = True
    """Whether ledges hang in the air. If not, they reach down to the ground."""


def style_of(topology: Topology, footing: Footing, area: Bools) -> Style:
    shape, solid = topology.box[1::-1], footing.floor & ~footing.ladder
    tops = solid & Gait(topology).beside(area & ~footing.ladder, "up")
    if not tops.any():
        return Style()
    edges = np.diff(np.pad(tops.reshape(shape), ((0, 0), (1, 1))).astype(np.int8)).ravel()
    lengths = indices(edges < 0) - indices(edges > 0)
    depth = _run_down(topology, solid)[tops]
    beneath = np.append(area, False)[np.minimum(indices(tops) + depth * shape[1], len(area))]
    thin = depth[beneath & (depth <= _THICKEST)]
    length = int(np.clip(np.median(lengths), 1, _LONGEST))
    return Style(length, int(np.quantile(thin, 0.25))) if len(thin) else Style(length, floats=False)


def meeting(footing: Footing) -> Bools:
    """[ask, tile or cell]: whether it is what is asked."""
    clear, floor, ladder, _ = footing
    return np.array([clear, clear & ~floor, ~ladder, floor & ~ladder, ladder])


def needs_of(plan: Bools, tiles: Footing) -> list[Need]:
    asks = zip(plan, meeting(tiles), strict=True)
    return [Need(indices(cells), fitting) for cells, fitting in asks if not fitting.all()]


class _Move(NamedTuple):
    """One kind of move, from each cell at once, and what it asks of which places."""

    cost: np.ndarray
    asks: tuple[tuple[int, Ints], ...] = ()


class Jumper:
    """It makes every move of `Gait` that some choice of tiles allows, so it misses no way.

    A plan is [ask, cell], and so is what the cells are `able` to become.
    """

    def __init__(
        self,
        gait: Gait,
        footing: Footing,
        able: Bools,
        style: Style,
        luck: Floats,
        dear: Floats | int = 0,
    ) -> None:
        """`luck` multiplies what a change costs. `dear` counts in changes, and for any cell."""
        self._gait, self._footing, self._style = gait, footing, style
        self._able, self._count = able, gait.topology.count
        # The last entry of each array by cell is for -1, outside the region.
        self._steps = np.pad(gait.topology.steps, ((0, 0), (0, 1)), constant_values=-1)
        air = _run_down(gait.topology, footing.clear)
        attached = gait.beside(footing.floor, "east") | gait.beside(footing.floor, "west")
        costs = np.tile([[_DIG], [_DIG], [_DIG], [_LEDGE], [_RUNG]], self._count)
        costs[FLOOR] += _AFLOAT * (np.minimum(air, 2) * ~attached if style.floats else air)
        changes = ~meeting(footing) * luck + np.minimum(dear, _DEAREST)
        prices = np.where(able, costs * changes, _NEVER).astype(int)
        feet = Gait(gait.topology, (gait.extent[0], 1))
        self._covers = {CLEAR: gait, AIR: feet, NO_LADDER: feet}
        """These are asked of all that the body, or its feet, cover at a place."""
        for ask, cover in self._covers.items():
            prices[ask] = cover.summed(prices[ask], _NEVER)
        self._prices = np.pad(prices, ((0, 0), (0, 1)), constant_values=_NEVER)
        self.furthest: list[int] = []
        """The places to stand that a search in vain has reached."""

    def between(self, starts: Bools, ends: Bools) -> Bools | None:
        """None only if no way exists."""
        count, arcs = self._count, self._arcs()
        costs = np.concatenate([move.cost for *_, move in arcs])
        taken = indices(costs < _NEVER)
        source = np.array([layer * count for layer, *_ in arcs])[taken // count] + taken % count
        target = np.concatenate([layer * count + cells for _, layer, cells, _ in arcs])[taken]
        graph, nowhere = Graph(3 * count, source, target), np.zeros(2 * count, bool)
        way = graph.cheapest(costs[taken] + 1, np.append(starts, nowhere), np.append(ends, nowhere))
        if way is None:
            self.furthest = indices(graph.steps_from(indices(starts))[:count] >= 0).tolist()
            return None
        start = source[way[:1]] if len(way) else indices(starts & ends)[:1]
        stand = self._asking(
            min(self._landings(start), key=lambda move: move.cost[0]), CLEAR, start
        )
        if stand.cost[0] >= _NEVER:
            return None
        plan, numbers = np.zeros_like(self._able), np.divmod(taken[way], count)
        for move, cell in [(stand, 0), *((arcs[n][-1], c) for n, c in zip(*numbers, strict=True))]:
            for ask, places in move.asks:
                plan[ask, places[cell]] = True
        for ask, cover in self._covers.items():
            plan[ask] = cover.covered(plan[ask])
        return plan

    def ledges(self, plan: Bools, random: np.random.Generator) -> Bools:
        """What makes a plan's new floors as long and thick as the sample's, where there is room."""
        style, footing, (east, _, west, down) = self._style, self._footing, self._steps
        spare = np.append(~plan.any(axis=0) & ~footing.floor & self._able[FLOOR], False)
        airy, found = spare & np.append(footing.clear, False), np.zeros(self._count, bool)
        for cell in indices(plan[FLOOR] & ~footing.floor).tolist():
            ledge = [cell]
            for side in (east, west)[:: random.choice((1, -1))]:
                end = cell
                while len(ledge) < style.length and spare[end := side[end]]:
                    ledge.append(end)
            for end in ledge:
                for _ in range(style.thickness if style.floats else self._gait.topology.box[1]):
                    found[end] = True
                    if not airy[end := down[end]]:
                        break
        return found

    def _arcs(self) -> list[tuple[int, int, Ints, _Move]]:
        """For each kind of move: the layers that it leads from and to, and the cells reached."""
        (east, up, west, down), (width, height, _) = self._steps, self._gait.topology.box
        cells, (rise, reach) = np.arange(self._count, dtype=np.int32), self._gait.jump
        still, above, below = _Move(np.zeros(self._count, int)), up[cells], down[cells]
        asking = self._asking
        arcs = [
            *((_FALL, _STAND, cells, landing) for landing in self._landings(cells)),
            (_FALL, _FALL, below, asking(asking(still, NO_LADDER, cells), AIR, below)),
            (_STAND, _STAND, above, asking(asking(still, LADDER, cells), CLEAR, above)),
            (_STAND, _STAND, below, asking(asking(still, LADDER, below), CLEAR, below)),
        ]
        top, rising = cells, still
        for _ in range(min(rise, height) + 1):
            arcs.append((_STAND, _TOP, top, rising))
            top, rising = up[top], asking(rising, CLEAR, up[top])
        for side in (east, west):
            end, flying = cells, still
            for far in range(min(reach, width)):
                last, end = end, side[end]
                flying = asking(flying, CLEAR, end)
                if self._gait.headroom and far:
                    for under in (end, last, cells)[: 3 if far == 1 else 1]:
                        flying = asking(flying, CLEAR, up[under])
                arcs.append((_TOP, _FALL, end, flying))
        return arcs

    def _landings(self, foot: Ints) -> Iterator[_Move]:
        """On a floor or a ladder under any foot, or on a ladder in one."""
        east, _, _, down = self._steps
        for _ in range(self._gait.extent[0]):
            for ask, cells in ((FLOOR, down[foot]), (LADDER, down[foot]), (LADDER, foot)):
                times = _LONE_RUNG if ask == LADDER else 1
                yield _Move(times * self._prices[ask][cells], ((ask, cells),))
            foot = east[foot]

    def _asking(self, move: _Move, ask: int, places: Ints) -> _Move:
        return _Move(move.cost + self._prices[ask].take(places), (*move.asks, (ask, places)))


def _run_down(topology: Topology, chosen: Bools) -> Ints:
    """How many chosen cells follow each other from each cell downwards."""
    image = chosen.reshape(topology.box[1::-1])
    rows = np.arange(len(image), dtype=np.int32)[:, None]
    ends = np.minimum.accumulate(np.where(image, len(image), rows)[::-1])[::-1]
    return np.asarray(ends - rows, np.int32).ravel()
