"""The constraints that the solver prunes by. A new one is one more entry in KINDS."""

from collections.abc import Callable

from qollapse.solver.kernels.bits import Record
from qollapse.solver.kernels.compiling import inline
from qollapse.solver.kernels.constraints.connected import CONNECTED
from qollapse.solver.kernels.constraints.count import COUNT
from qollapse.solver.kernels.constraints.max_run import MAX_RUN
from qollapse.solver.kernels.constraints.separation import SEPARATION
from qollapse.solver.kernels.constraints.watch import Watch
from qollapse.solver.kernels.domains import Domains

KINDS = (COUNT, MAX_RUN, SEPARATION, CONNECTED)


def _enforcer(kind: int) -> Callable[[Watch, Domains, Record], bool]:
    """Compiled code cannot look a function up, so each kind passes on the rows of later ones."""
    own = KINDS[kind].enforce
    if kind == len(KINDS) - 1:
        return own
    later = _enforcer(kind + 1)

    def either(watch: Watch, domains: Domains, row: Record) -> bool:
        return own(watch, domains, row) if row.kind == kind else later(watch, domains, row)

    either.__qualname__ += str(kind)
    return inline(either)


enforce = _enforcer(0)
