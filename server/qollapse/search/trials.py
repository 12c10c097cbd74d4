"""Where moves are tried: on the content itself, in two halves at once where they lie apart."""

import numpy as np

from qollapse.blueprint.kernels.matching import Prices
from qollapse.blueprint.likeness.site import Site
from qollapse.blueprint.threads import LEAST_SPLIT, each_of
from qollapse.model.arrays import Ints, Words, indices
from qollapse.model.run import Run
from qollapse.search.judging import sample_of
from qollapse.search.kernels.moves import (
    CELL,
    REACH,
    RING,
    SPILL,
    Judge,
    Move,
    Patchwork,
    Rules,
    Tally,
    try_moves,
)
from qollapse.solver.kernels.bits import packed
from qollapse.solver.kernels.domains import new_domains
from qollapse.solver.kernels.supports import new_scratch
from qollapse.solver.network import network_of

_MOST_CELLS = 2048
"""Of one move. A flat one has at most 45×45, and a large cube is cut short."""
_PLANS_PER_CALL = 512
"""Some milliseconds between checks for cancellation."""
_GAP = 3
"""A move reads this far beyond its ring."""


class Trials:
    def __init__(self, site: Site, cells: Ints, base: Words, run: Run) -> None:
        self._site, self._run = site, run
        pyramid = site.pyramid
        core = pyramid.window.core
        self.content = Patchwork(cells[site.cells], np.ascontiguousarray(site.places[:, core]))
        self.sample = sample_of(pyramid)
        network = network_of(site.problem)
        tile_of = np.ascontiguousarray(network.outline.tiles[0])
        state_of = np.full(pyramid.tile_count, -1, np.int32)
        state_of[tile_of] = np.arange(len(tile_of))
        words = packed(state_of[:, None] == np.arange(len(tile_of)))[cells.clip(0)]
        allowed = np.where(site.free[:, None], base[site.cells], words[site.cells])
        offsets = np.array(pyramid.window.offsets[: 1 + pyramid.window.near], np.int32)

        def tools() -> tuple[Rules, Move]:
            scratch = new_scratch(network.relations, words.shape[1])
            domains, choice = new_domains(words, 32 * _MOST_CELLS), np.zeros_like(words[0])
            tables = (site.cells, allowed, state_of, tile_of)
            lists, at = (
                np.zeros((4, _MOST_CELLS), np.int32),
                np.zeros((_MOST_CELLS + 1, 3), np.int32),
            )
            seen = np.zeros(len(site.cells), np.int64)
            return (
                Rules(network.graph, network.relations, scratch, domains, *tables, choice),
                Move(offsets, lists[0], lists[1], lists[2], at, lists[3], seen),
            )

        self._tools = [tools() for _ in range(1 + (site.free.sum() >= LEAST_SPLIT))]

    def outcomes(self, plans: Ints, judge: Judge, split: bool) -> Prices:
        """[plan, (gain, work)]. The halves write apart, so threads change no result."""
        outcomes = np.zeros((len(plans), 2), np.float32)
        half_of = self._halves(plans) if split and len(self._tools) > 1 else np.full(len(plans), -1)

        def work(half: int, own: Judge) -> None:
            rules, move = self._tools[half]
            chosen = indices(half_of == half)
            for part in np.array_split(chosen, len(chosen) // _PLANS_PER_CALL + 1):
                self._run.check()
                found = outcomes[part]
                try_moves(self.content, self.sample, rules, own, move, plans[part], found)
                outcomes[part] = found

        if (half_of >= 0).any():
            judges = [
                judge._replace(
                    windows=_half(judge.windows),
                    tiles=_half(judge.tiles),
                    copies=_half(judge.copies),
                )
                for _ in range(2)
            ]
            each_of(lambda half: work(half, judges[half]), (0, 1))
            for name in ("windows", "tiles", "copies"):
                one, other, whole = (getattr(each, name).counts for each in (*judges, judge))
                whole[:] = one + other - whole
        work(-1, judge)
        return outcomes

    def _halves(self, plans: Ints) -> Ints:
        """0 or 1 along the longest side, or -1 for a move that comes near the other half."""
        topology = self._site.frame.topology
        axis = int(np.argmax(topology.box))
        side, along = topology.box[axis], topology.coordinates[axis][topology.cells[plans[:, CELL]]]
        extent = plans[:, RING] + plans[:, SPILL] + plans[:, REACH:].max(axis=1, initial=0) + _GAP
        extent *= 1 if topology.layout == "plain" else 2
        low, high = along - extent, along + extent
        apart = (low >= 0) & (high < side) if topology.wrap[axis] else True
        halves = np.select([apart & (high < side // 2), apart & (low >= side // 2)], [0, 1], -1)
        return halves.astype(np.int32)


def _half(tally: Tally) -> Tally:
    """Each half may make up half of what is missing, or the two would overshoot."""
    missing = tally.wanted - tally.counts
    wanted = np.where(abs(missing) > 2, tally.counts + missing / 2, tally.wanted)
    return Tally(tally.counts.copy(), wanted.astype(np.float32), tally.excess)
