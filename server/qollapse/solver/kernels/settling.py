"""Propagate rules and constraints in turn, until neither has anything left to say."""

from typing import NamedTuple

from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.constraints.connected import enforce_connected
from qollapse.solver.kernels.constraints.count import enforce_count
from qollapse.solver.kernels.constraints.max_run import enforce_max_run
from qollapse.solver.kernels.constraints.separation import enforce_separation
from qollapse.solver.kernels.constraints.watch import (
    COUNT,
    MAX_RUN,
    SEPARATION,
    SURELY,
    Watch,
    refresh,
)
from qollapse.solver.kernels.domains import Domains, undo
from qollapse.solver.kernels.graph import Graph
from qollapse.solver.kernels.options import Weights
from qollapse.solver.kernels.propagation import CONFLICT, PAUSED, SETTLED, propagate
from qollapse.solver.kernels.supports import Relations, Scratch


class Board(NamedTuple):
    """A problem and the state of its domains."""

    graph: Graph
    relations: Relations
    weights: Weights
    scratch: Scratch
    domains: Domains
    watch: Watch


@inline
def settle(board: Board) -> int:
    """SETTLED, CONFLICT, or PAUSED for lack of fuel."""
    now = board.domains.now
    while now.fuel >= 0:
        outcome = propagate(board.graph, board.relations, board.scratch, board.domains)
        if outcome != SETTLED or now.changed == 0:
            return outcome
        if not _enforce(board.watch, board.domains):
            return CONFLICT
    return PAUSED


@kernel
def go_back(watch: Watch, domains: Domains, mark: int) -> None:
    """Undo to a mark at which the board had settled."""
    undo(domains, mark)
    refresh(watch, domains)
    for row in watch.rows:
        row.checked = watch.tally[row.set, SURELY] > 0


@kernel
def _enforce(watch: Watch, domains: Domains) -> bool:
    refresh(watch, domains)
    for index in range(len(watch.rows)):
        row = watch.rows[index]
        if row.kind == COUNT:
            fine = enforce_count(watch, domains, row)
        elif row.kind == MAX_RUN:
            fine = enforce_max_run(watch, domains, row)
        elif row.kind == SEPARATION:
            fine = enforce_separation(watch, domains, row)
        else:
            fine = enforce_connected(watch, domains, row)
        if not fine:
            domains.now.cause = index
            row.failures += 1
            return False
    return True
