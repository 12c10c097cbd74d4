"""Between `low` and `high` cells hold the tiles.

Pruning alone would spend the whole allowance where the solver starts, and meet the minimum where
it ends. So choices are paced: the count follows the share of the region that is settled.
"""

from qollapse.classical.solver.kernels.bits import Record, below
from qollapse.classical.solver.kernels.compiling import kernel
from qollapse.classical.solver.kernels.constraints.watch import MAYBE, NEVER, SURELY, Watch, force
from qollapse.classical.solver.kernels.domains import Domains

PHASES = 1024
"""A row's `phase`, drawn below this, shifts where in the region each tile falls due."""

_DUE_BY = 0.8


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
def pace(watch: Watch, row: Record) -> int:
    """SURELY if the count is behind, NEVER if it is ahead, else MAYBE."""
    settled = 1 - watch.tally[row.set, MAYBE] / max(row.most_open, 1)
    shift = row.phase / PHASES
    sure = watch.tally[row.set, SURELY]
    if sure < int((row.low + row.above_low) * min(settled / _DUE_BY, 1.0) + shift):
        return SURELY
    if row.high < len(watch.places) and sure >= int((row.high - row.below_high) * settled + shift):
        return NEVER
    return MAYBE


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
