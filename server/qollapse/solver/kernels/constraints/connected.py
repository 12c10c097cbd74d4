"""The cells that hold the tiles form one area.

Once any cell surely holds one, all cells that might are kept in one area: `checked` says that this
holds. When cells or sides close, searches spread in step from those beside them, and stop when all
but one have met or run out. That costs as much as the detour, or the part that was cut off.

If `forward` is 1, set `set + 1 + d` has the tiles that are open in direction d.
"""

from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.setting import Setting
from qollapse.solver.kernels.bits import Record
from qollapse.solver.kernels.compiling import inline, kernel
from qollapse.solver.kernels.constraints.watch import NEVER, SURELY, Kind, Watch, force
from qollapse.solver.kernels.domains import Domains
from qollapse.solver.kernels.graph import end_walk

AREA_ROWS = 4
_PARENT, _WAITING, _SURE, _SIZE = range(AREA_ROWS)
"""Per search: the one that it joined, its cells in the queue, its sure cells, all its cells."""


@kernel
def enforce_connected(watch: Watch, domains: Domains, row: Record) -> bool:
    if watch.tally[row.set, SURELY] == 0:
        row.checked = 0
        return True
    searches = _start_at_changes(watch, domains, row) if row.checked else _start_all(watch, row)
    reached = _spread(watch, row, searches)
    fine = _close_off(watch, domains, row, searches, reached)
    end_walk(watch.ball, reached)
    domains.now.fuel -= reached
    row.checked = 1
    return fine


@inline
def _side(row: Record, direction: int) -> int:
    side: int = row.set + row.forward * (1 + direction)
    return side


@inline
def _start(watch: Watch, row: Record, cell: int, count: int) -> int:
    """Start a search at a cell, if it might hold the tiles. `ball.steps` has each cell's search."""
    if watch.status[row.set, cell] == NEVER or watch.ball.steps[cell] >= 0:
        return count
    watch.ball.order[count], watch.ball.steps[cell] = cell, count
    watch.areas[_PARENT, count] = count
    watch.areas[_WAITING, count], watch.areas[_SURE, count], watch.areas[_SIZE, count] = 1, 0, 0
    return count + 1


@inline
def _start_all(watch: Watch, row: Record) -> int:
    count = 0
    for cell in range(len(watch.places)):
        count = _start(watch, row, cell, count)
    return count


@inline
def _start_at_changes(watch: Watch, domains: Domains, row: Record) -> int:
    count = 0
    for cell in watch.fresh[: domains.now.fresh]:
        for arc in range(watch.neighbors.first[cell], watch.neighbors.first[cell + 1]):
            side = _side(row, watch.neighbors.arcs[arc, 1])
            if watch.status[side, cell] == NEVER and watch.before[side, cell] != NEVER:
                count = _start(watch, row, cell, count)
                count = _start(watch, row, watch.neighbors.arcs[arc, 0], count)
    return count


@inline
def _root(areas: Ints, search: int) -> int:
    while areas[_PARENT, search] != search:
        areas[_PARENT, search] = areas[_PARENT, areas[_PARENT, search]]
        search = areas[_PARENT, search]
    return search


@inline
def _spread(watch: Watch, row: Record, searches: int) -> int:
    """Search until at most one area still grows. The answer is how many cells were reached."""
    areas, order, search_of = watch.areas, watch.ball.order, watch.ball.steps
    growing, reached, done = searches, searches, 0
    while growing > 1:
        cell = order[done]
        done += 1
        area = _root(areas, search_of[cell])
        for arc in range(watch.neighbors.first[cell], watch.neighbors.first[cell + 1]):
            other, direction = watch.neighbors.arcs[arc, 0], watch.neighbors.arcs[arc, 1]
            if (
                watch.status[_side(row, direction), cell] == NEVER
                or watch.status[_side(row, watch.opposite[direction]), other] == NEVER
            ):
                continue
            if search_of[other] < 0:
                order[reached], search_of[other] = other, area
                reached += 1
                areas[_WAITING, area] += 1
                continue
            met = _root(areas, search_of[other])
            if met != area:
                areas[_PARENT, met] = area
                for field in range(_WAITING, AREA_ROWS):
                    areas[field, area] += areas[field, met]
                growing -= 1
        areas[_SURE, area] += watch.status[row.set, cell] == SURELY
        areas[_SIZE, area] += 1
        areas[_WAITING, area] -= 1
        growing -= int(areas[_WAITING, area] == 0)
    return reached


@inline
def _close_off(watch: Watch, domains: Domains, row: Record, searches: int, reached: int) -> bool:
    """Keep the tiles out of every area but the one that has the sure cells."""
    areas, now = watch.areas, domains.now
    for search in range(searches):
        if areas[_PARENT, search] == search and not areas[_WAITING, search]:
            if areas[_SURE, search] == 0:
                continue
            now.conflict = watch.places[watch.ball.order[search], 0]
            if areas[_SURE, search] < watch.tally[row.set, SURELY]:
                return False
            return _keep_only(watch, domains, row, search)
    for cell in watch.ball.order[:reached]:
        closed = not areas[_WAITING, _root(areas, watch.ball.steps[cell])]
        if closed and not force(watch, domains, row.set, cell, False):
            return False
    return True


@inline
def _keep_only(watch: Watch, domains: Domains, row: Record, area: int) -> bool:
    """A first room that walls itself in would leave the map empty. If strict, it is a conflict."""
    now = domains.now
    possible = len(watch.places) - watch.tally[row.set, NEVER]
    if now.strict and 2 * watch.areas[_SIZE, area] < possible:
        now.cut_off += 1
        return False
    now.fuel -= len(watch.places) // 16
    for cell in range(len(watch.places)):
        search = watch.ball.steps[cell]
        apart = search < 0 or _root(watch.areas, search) != area
        if apart and not (
            watch.status[row.set, cell] == NEVER or force(watch, domains, row.set, cell, False)
        ):
            return False
    return True


def _rows(connected: Connected, _: Setting) -> list[dict[str, int]]:
    return [{"forward": int(len(connected.sockets) > 0)}]


def _sides(connected: Connected, setting: Setting) -> list[Bools]:
    return list(connected.open_sides(setting)) if connected.sockets else []


CONNECTED = Kind(Connected, _rows, enforce_connected, _sides)
