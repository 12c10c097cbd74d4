"""Decide when local repair has failed, and what a new start sows.

Repair has failed when the work that went into dead ends, less what its progress is worth, is more
than a third of the useful work so far. So a large map is not given up for one stubborn place.
Only work is counted, so a seed gives the same content on any machine.
"""

import numpy as np

from qollapse.model.arrays import Words
from qollapse.solver.kernels.bits import Record
from qollapse.solver.kernels.erasing import Eraser
from qollapse.solver.network import Network

SPACING = 80
"""Nodes for each one that is sown."""

_LEAST_VISITS = 120_000
_SOWN_VISITS = 1_400_000
_GROWTH = 1.2
_VISITS_PER_NODE = 30
_LEAST_FAILURES = 48


class Patience:
    """The one counter of the work that a solver loses. It tells when to try harder, or to stop."""

    def __init__(self, network: Network) -> None:
        self._visit, self._nodes = network.outline.start.shape[1], network.node_count
        self._restarts, self._lost = -1, 0
        self.restart(sown=False)

    def restart(self, sown: bool) -> None:
        """Each start gets more, so that long repairs end too."""
        self._restarts += 1
        self._least = (_SOWN_VISITS if sown else _LEAST_VISITS) * _GROWTH**self._restarts
        self._debt = self._wasted = 0
        self._open = self._nodes

    def is_spent(self, now: Record, repair: Record, spent: int) -> bool:
        """Count the fuel that was just spent. A constraint loses it only if nothing came of it."""
        wasted, progress = repair.wasted - self._wasted, self._open - now.fewest_open
        self._wasted, self._open = repair.wasted, now.fewest_open
        self._lost += spent if now.watching and not progress else wasted
        self._debt = max(self._debt + wasted - progress * _VISITS_PER_NODE * self._visit, 0)
        useful = (repair.granted - repair.wasted) // 3
        if self._debt <= max(self._least * self._visit, useful) or now.failures < _LEAST_FAILURES:
            return False
        self._debt = 0
        return True

    def gives_up(self, effort: float) -> bool:
        usual = (_LEAST_VISITS + _VISITS_PER_NODE * self._nodes) * self._visit
        return bool(self._lost > effort * usual)


def sow(eraser: Eraser, background: int, seed: int) -> None:
    """Have a solver that has chosen nothing yet begin with the background, here and there."""
    repair, count = eraser.repair, len(eraser.base)
    repair.background, repair.sown = background, min(count // SPACING, len(eraser.seeds))
    eraser.seeds[: repair.sown] = np.random.default_rng(seed).integers(count, size=repair.sown)


def background_of(network: Network, base: Words) -> tuple[int, int] | None:
    """Of the options that can fill any area alone, the weightiest over all nodes, and one node."""
    outline = network.outline
    state = np.arange(len(outline.option_of))
    plain = np.ones(len(state), bool)
    for relation, (class_of, partners) in enumerate(outline.relations):
        if relation not in network.mirrors:
            plain &= partners[class_of, state // 64] >> (state % 64).astype(np.uint64) & 1 > 0
    ranked = []
    for each in np.flatnonzero(plain).tolist():
        nodes, option = (
            np.flatnonzero(base[:, each // 64] >> each % 64 & 1),
            outline.option_of[each],
        )
        if len(nodes):
            middle = np.argmax(np.bitwise_count(base[nodes]).sum(axis=1)[len(nodes) // 2 :])
            node = nodes[len(nodes) // 2 + middle]
            ranked.append((len(nodes) * outline.weights[:, option].mean(), int(option), int(node)))
    return max(ranked)[1:] if ranked else None
