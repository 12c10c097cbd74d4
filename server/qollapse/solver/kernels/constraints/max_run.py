"""At most `high` of the tiles stand in a row along the line `forward` to `backward`."""

from qollapse.model.constraints.max_run import MaxRun
from qollapse.model.constraints.setting import Setting
from qollapse.solver.kernels.bits import Record
from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.constraints.watch import MAYBE, SURELY, Kind, Watch, force
from qollapse.solver.kernels.domains import Domains


@kernel
def enforce_max_run(watch: Watch, domains: Domains, row: Record) -> bool:
    for index in range(domains.now.fresh):
        cell = watch.fresh[index]
        if watch.status[row.set, cell] != SURELY:
            continue
        ahead, front = _run_from(watch, row, cell, row.forward)
        behind, back = _run_from(watch, row, cell, row.backward)
        length = ahead + 1 + behind
        domains.now.fuel -= length
        if length > row.high:
            domains.now.conflict = watch.places[cell, 0]
            return False
        for end, direction in ((front, row.forward), (back, row.backward)):
            if end >= 0 and watch.status[row.set, end] == MAYBE:
                beyond, _ = _run_from(watch, row, end, direction)
                if length + 1 + beyond > row.high and not force(
                    watch, domains, row.set, end, False
                ):
                    return False
    return True


@inline
def _run_from(watch: Watch, row: Record, cell: int, direction: int) -> tuple[int, int]:
    """How many sure cells follow a cell, and the cell after those, or -1."""
    length = 0
    while length <= row.high:
        following = -1
        for arc in range(watch.neighbors.first[cell], watch.neighbors.first[cell + 1]):
            if watch.neighbors.arcs[arc, 1] == direction:
                following = watch.neighbors.arcs[arc, 0]
        cell = following
        if cell < 0 or watch.status[row.set, cell] != SURELY:
            break
        length += 1
    return length, cell


def _rows(run: MaxRun, setting: Setting) -> list[dict[str, int]]:
    row = dict.fromkeys(("high", "reach"), min(run.length, setting.topology.count))
    return [row | {"forward": a, "backward": b} for a, b in run.lines(setting)]


MAX_RUN = Kind(MaxRun, _rows, enforce_max_run)
