"""Propagate rules and constraints in turn, until neither has anything left to say."""

from typing import NamedTuple

from qollapse.solver.kernels.cascade import Cascade, run_cascade
from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.constraints.kinds import enforce
from qollapse.solver.kernels.constraints.watch import SURELY, Watch, refresh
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
    cascade: Cascade


@inline
def settle(board: Board) -> int:
    """SETTLED, CONFLICT, or PAUSED for lack of fuel."""
    now = board.domains.now
    while now.fuel >= 0:
        if len(board.cascade.lanes):
            outcome = run_cascade(
                board.graph, board.relations, board.scratch, board.cascade, board.domains
            )
        else:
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
        if not enforce(watch, domains, row):
            domains.now.cause = index
            row.failures += 1
            return False
    return True
