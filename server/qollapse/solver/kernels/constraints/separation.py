"""No two of the tiles are `high` steps apart or fewer."""

from qollapse.model.constraints.separation import Separation
from qollapse.model.constraints.setting import Setting
from qollapse.solver.kernels.bits import Record
from qollapse.solver.kernels.compiling import kernel
from qollapse.solver.kernels.constraints.watch import NEVER, SURELY, Kind, Watch, force
from qollapse.solver.kernels.domains import Domains
from qollapse.solver.kernels.graph import end_walk, walk


@kernel
def enforce_separation(watch: Watch, domains: Domains, row: Record) -> bool:
    for index in range(domains.now.fresh):
        if watch.status[row.set, watch.fresh[index]] == SURELY:
            count = walk(watch.neighbors, watch.ball, watch.fresh[index], row.high)
            end_walk(watch.ball, count)
            domains.now.fuel -= count
            for cell in watch.ball.order[1:count]:
                if watch.status[row.set, cell] != NEVER and not force(
                    watch, domains, row.set, cell, False
                ):
                    return False
    return True


def _rows(separation: Separation, setting: Setting) -> list[dict[str, int]]:
    return [dict.fromkeys(("high", "reach"), min(separation.distance - 1, setting.topology.count))]


SEPARATION = Kind(Separation, _rows, enforce_separation)
