"""The cheapest ledges, ladders and tunnels that make a way, in the sample's style."""

from typing import NamedTuple

import numpy as np

from qollapse.levels.course import Player
from qollapse.levels.graphs import Graph
from qollapse.levels.places import marked, points
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Footing, Gait
from qollapse.model.terms import Need
from qollapse.model.topology import Topology

ANY, CLEAR, FLOOR, LADDER = range(4)
"""What a plan wishes of a cell."""

_DIG, _LEDGE, _RUNG, _AFLOAT = 8, 24, 9, 3
"""Costs, where a move that is there costs about 2. A ledge is three cells or so, and so is the
ladder that climbs as far. A ledge costs more for each cell of air that must hold it up."""
_NEVER = 2**12
_LONGEST, _THICKEST = 4, 3
"""Of a new ledge. What is larger in a sample is its ground."""


class Style(NamedTuple):
    """How a sample draws what the player stands on."""

    length: int = 2
    thickness: int = 1
    floats: bool = True
    """Whether ledges hang in the air. If not, they reach down to the ground."""
    ladders: bool = False


def style_of(topology: Topology, footing: Footing, area: Bools) -> Style:
    shape, gait = topology.box[1::-1], Gait(topology)
    solid = footing.floor & ~footing.ladder
    tops = solid & gait.beside(area & ~footing.ladder, "up")
    if not tops.any():
        return Style(ladders=bool(footing.ladder.any()))
    edges = np.diff(np.pad(tops.reshape(shape), ((0, 0), (1, 1))).astype(np.int8)).ravel()
    lengths = indices(edges < 0) - indices(edges > 0)
    depth = _run_down(solid.reshape(shape)).ravel()[tops]
    beneath = np.append(area, False)[np.minimum(indices(tops) + depth * shape[1], len(area))]
    thin = depth[beneath & (depth <= _THICKEST)]
    return Style(
        int(np.clip(np.median(lengths), 1, _LONGEST)),
        int(np.quantile(thin, 0.25)) if len(thin) else 1,
        len(thin) > 0,
        bool(footing.ladder[area].any()),
    )


def wished(footing: Footing, wishes: Ints) -> Footing:
    """As it would be with the wishes met."""
    return (
        footing.changed(indices((wishes == CLEAR) & ~footing.clear), clear=True, floor=False)
        .changed(indices((wishes == FLOOR) & ~footing.floor), clear=False, floor=True)
        .changed(indices(wishes == LADDER), clear=True, floor=True, ladder=True)
    )


def needs_of(player: Player, wishes: Ints) -> list[Need]:
    tiles = player.footing
    return [
        Need(indices(wishes == CLEAR), player.play),
        Need(indices(wishes == FLOOR), tiles.floor & ~tiles.ladder),
        Need(indices(wishes == LADDER), tiles.ladder & player.play),
    ]


class Leaper:
    """Plans in a box. A cell is three nodes: stood in, the top of a jump, and fallen through."""

    def __init__(
        self, player: Player, style: Style, footing: Footing, middle: int, radius: int
    ) -> None:
        whole = player.gait.topology
        x, y, _ = points(whole, middle)
        rows, columns = (slice(max(c - radius, 0), c + radius + 1) for c in (y, x))
        own = np.arange(whole.count, dtype=np.int32).reshape(whole.box[1::-1])[rows, columns]
        self._count, self._own, self._style = whole.count, own.ravel(), style
        box = Topology(whole.lattice, own.shape[::-1], whole.inside[self._own])
        self._gait = Gait(box, player.gait.body, player.gait.jump, player.gait.headroom)
        self._footing = Footing(*(each[self._own] for each in footing))
        self._fixed = player.fixed[self._own] | ~box.inside

    def plan(self, starts: Bools, ends: Bools, random: np.random.Generator) -> Ints | None:
        """A wish for each cell of the region."""
        source, target, costs = self._arcs(random)
        padding = np.zeros(2 * len(self._own), bool)
        graph = Graph(3 * len(self._own), source, target)
        arcs = graph.cheapest(costs, *(np.append(m[self._own], padding) for m in (starts, ends)))
        if arcs is None or len(arcs) == 0:
            return None
        wishes = np.zeros(self._count, np.int32)
        wishes[self._own] = self._wishes(source[arcs], target[arcs], random)
        return wishes

    def foothold(self, cell: int, random: np.random.Generator) -> Ints:
        """The wishes for a place to stand."""
        wishes, own = np.zeros(self._count, np.int32), indices(self._own == cell)
        wishes[self._own] = self._wishes(own + 2 * len(self._own), own, random)
        return wishes

    def _arcs(self, random: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        gait, footing, count = self._gait, self._footing, len(self._own)
        cells, (rise, reach) = np.arange(count, dtype=np.int32), gait.jump
        up, down = gait.step("up"), gait.step("down")

        def price(there: Bools, cost: Ints | int) -> Ints:
            varied = cost + cost * random.integers(0, 3, count) // 4
            return np.where(there, 0, np.where(self._fixed, _NEVER, varied)).astype(np.int32)

        def at(prices: Ints, places: Ints) -> Ints:
            return np.append(prices, np.int32(_NEVER))[places]

        enter = gait.summed(price(footing.clear, _DIG), _NEVER)
        air = _run_down(footing.clear.reshape(gait.topology.box[1::-1])).ravel()
        attached = gait.beside(footing.floor, "east") | gait.beside(footing.floor, "west")
        afloat = np.minimum(air, 2) * ~attached if self._style.floats else air
        stands = gait.stands(footing)
        land = np.where(stands, 0, at(price(footing.floor, _LEDGE + _AFLOAT * afloat), down))
        arcs = [(2 * count + cells, cells, land)]
        falls = at(enter, down) + _NEVER * (stands & gait.beside(footing.clear, "down"))
        arcs.append((2 * count + cells, 2 * count + down, falls))
        rung = price(
            footing.ladder,
            _RUNG + int(random.integers(2)) * _RUNG if self._style.ladders else _NEVER,
        )
        arcs += [(cells, up, rung + at(enter, up)), (cells, down, at(rung + enter, down))]
        top, paid = cells, np.zeros(count, np.int32)
        for _ in range(min(rise, gait.topology.box[1]) + 1):
            arcs.append((cells, count + top, paid))
            top = np.append(up, -1)[top]
            paid = paid + at(enter, top) + 1
        roof = at(enter, up) * gait.headroom
        for side in (gait.step("east"), gait.step("west")):
            end, paid, overhead = cells, np.zeros(count, np.int32), roof
            for far in range(min(reach, gait.topology.box[0])):
                end = np.append(side, -1)[end]
                paid, overhead = paid + at(enter, end), overhead + at(roof, end)
                arcs.append((count + cells, 2 * count + end, paid + overhead * (far > 0)))
        source, target, costs = map(np.concatenate, zip(*arcs, strict=True))
        taken = costs < _NEVER
        return source[taken], target[taken], costs[taken] + 1

    def _wishes(self, source: Ints, target: Ints, random: np.random.Generator) -> Ints:
        gait, footing, count = self._gait, self._footing, len(self._own)
        width, down = gait.topology.box[0], gait.step("down")
        passed: list[int] = []
        rungs = []
        for one, other in zip(source.tolist(), target.tolist(), strict=True):
            low, high = sorted((one % count, other % count))
            line = range(low, high + 1, 1 if high - low < width else width)
            passed += line
            if gait.headroom and line.step == 1 and len(line) > 2:
                passed += [cell - width for cell in line]
            if max(one, other) < count:
                rungs.append(high)
        wishes = gait.covered(marked(gait.topology, passed)) * np.int32(CLEAR)
        wishes[rungs] = LADDER
        wishes[(wishes == CLEAR) & footing.ladder] = LADDER
        stands = gait.stands(footing)
        for cell in (int(source[0]) % count, *target[target < count].tolist()):
            below = down[cell]
            if below < 0 or LADDER in (wishes[cell], wishes[below]) or footing.ladder[below]:
                continue
            if footing.floor[below] or wishes[below] == FLOOR:
                wishes[below] = FLOOR
            elif not stands[cell]:
                self._lay_ledge(wishes, below, random)
        return wishes

    def _lay_ledge(self, wishes: Ints, cell: int, random: np.random.Generator) -> None:
        """As long and as thick as the sample's, where the way leaves room."""
        gait, style, ledge = self._gait, self._style, [cell]
        spare = np.append((wishes == ANY) & ~self._footing.floor & ~self._fixed, False)
        for side in random.permutation(["east", "west"]).tolist():
            end = cell
            while len(ledge) < style.length and spare[end := gait.step(side)[end]]:
                ledge.append(end)
        spare &= np.append(self._footing.clear, False)
        for top in ledge:
            wishes[top], end = FLOOR, top
            for _ in range(style.thickness - 1 if style.floats else len(wishes)):
                if not spare[end := gait.step("down")[end]]:
                    break
                wishes[end] = FLOOR


def _run_down(chosen: Bools) -> Ints:
    """[y, x]: how many chosen cells follow each other from each cell downwards."""
    rows = np.arange(len(chosen), dtype=np.int32)[:, None]
    ends = np.minimum.accumulate(np.where(chosen, len(chosen), rows)[::-1])[::-1]
    return np.asarray(ends - rows, np.int32)
