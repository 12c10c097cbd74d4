"""Between `low` and `high` cells hold the tiles.

Pruning alone would spend the whole allowance where the solver starts, and meet the minimum where
it ends. So choices are paced: the count follows the share of the region that is settled.
"""

import math

from qollapse.model.arrays import Floats, Words
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.setting import Setting
from qollapse.solver.kernels.bits import ALL, NONE, Record, Word, below
from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.constraints.watch import (
    MAYBE,
    NEVER,
    SURELY,
    Kind,
    Watch,
    force,
)
from qollapse.solver.kernels.domains import Domains

PHASES = 1024
"""A row's `phase`, drawn below this, shifts where in the region each tile falls due."""

URGENT = 0.5
"""From this pressure on, a cell that can take the wanted side does."""

_STRONGEST_TILT = 12


@kernel
def enforce_count(watch: Watch, domains: Domains, row: Record) -> bool:
    sure, maybe = watch.tally[row.set, SURELY], watch.tally[row.set, MAYBE]
    row.most_open = max(row.most_open, maybe)
    if sure > row.high or sure + maybe < row.low:
        domains.now.conflict = -1
        return False
    if maybe > 0 and (sure == row.high or sure + maybe == row.low):
        domains.now.fuel -= len(watch.places) // 16
        for cell in range(len(watch.places)):
            if watch.status[row.set, cell] == MAYBE and not force(
                watch, domains, row.set, cell, sure < row.high
            ):
                return False
    return True


@kernel
def pressure(watch: Watch, row: Record) -> float:
    """Above 0 if the count is behind and below 0 if it is ahead, in units of its natural spread."""
    settled = 1 - watch.tally[row.set, MAYBE] / max(row.most_open, 1)
    sure, shift = watch.tally[row.set, SURELY], row.phase / PHASES
    least, most = row.low + row.above_low, row.high - row.below_high
    lead = min(0.25, 2 / math.sqrt(1 + least))
    behind = int(least * min(settled * (1 + lead), 1.0) + shift) - sure
    if behind > 0:
        return float(behind / math.sqrt(1 + least / 4))
    ahead = sure + 1 - int(most * settled / (1 + 1 / math.sqrt(16 + most)) + shift)
    if ahead > 0 and row.high < len(watch.places):
        return float(-ahead / math.sqrt(1 + most / 4))
    return 0.0


@kernel
def keep_pace(watch: Watch, node: int, states: Words, odds: Floats) -> None:
    """Change the states on offer at a node, and the options' odds, towards each count's pace."""
    for row in watch.rows:
        push = pressure(watch, row) if row.paced else 0.0
        if push == 0:
            continue
        for _ in range(min(1 + int(8 * abs(push)), _STRONGEST_TILT)):
            for option in range(len(odds)):
                affinity = watch.affinities[row.set, option]
                odds[option] *= 1 + affinity if push > 0 else 2 - affinity
        if abs(push) >= URGENT:
            _take_side(watch, row, node, states, NONE if push > 0 else ALL)


@inline
def _take_side(watch: Watch, row: Record, node: int, states: Words, flip: Word) -> None:
    for arc in range(watch.cells.first[node], watch.cells.first[node + 1]):
        members = watch.states[row.set, watch.places[watch.cells.arcs[arc, 0], 1]]
        left = NONE
        for word in range(len(states)):
            left |= states[word] & (members[word] ^ flip)
        for word in range(len(states) if left else 0):
            states[word] &= members[word] ^ flip


@kernel
def make_room(watch: Watch, now: Record, row: Record) -> int:
    """After a dead end at the limit: aim further from it, and name a cell to refill, or -1."""
    sure, maybe = watch.tally[row.set, SURELY], watch.tally[row.set, MAYBE]
    if sure + maybe <= row.low + (row.low > 0) * (maybe // 2) and sure < row.low:
        row.above_low = min(row.above_low + 1, row.high - row.low)
        return any_cell(watch, now, row.set, NEVER)
    if sure >= row.high - 1 - row.high // 16:
        row.below_high = min(row.below_high + 1, row.high - row.low)
        return any_cell(watch, now, row.set, SURELY)
    return -1


@kernel
def any_cell(watch: Watch, now: Record, tiles: int, status: int) -> int:
    """A random cell of the region with this status, or -1."""
    count = len(watch.places)
    cell = 0
    for attempt in range(count + 16):
        cell = below(now, count) if attempt < 16 else (cell + 1) % count
        if watch.status[tiles, cell] == status and watch.places[cell, 0] >= 0:
            now.fuel -= attempt // 4
            return cell
    now.fuel -= count // 4
    return -1


def _rows(limit: CountLimit, setting: Setting) -> list[dict[str, int]]:
    cells = setting.topology.count
    high = cells if limit.max is None else min(limit.max, cells)
    return [{"paced": 1, "low": min(limit.min, cells + 1), "high": high}]


COUNT = Kind(CountLimit, _rows, enforce_count)
