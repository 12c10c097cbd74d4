"""Say why there is no content: the cell, the tiles and the control, in the user's own names."""

import time
from collections.abc import Callable, Sequence
from dataclasses import fields, replace

import numpy as np

from qollapse.model.arrays import Bools, indices
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.constraints.setting import Constraint
from qollapse.model.controls import Controls, LocalControl
from qollapse.model.errors import ImpossibleError, NotFoundError, listing
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.topology import size_text
from qollapse.solver.kernels.constraints.watch import MAYBE, SURELY
from qollapse.solver.kernels.settling import Board
from qollapse.solver.network import Network, network_of

_BLAME_SECONDS = 1.0
_MOST_BLAMED = 4
_VERDICT = "A valid map is impossible"

_Conflict = tuple[str, list[str], dict[str, str]]
"""A reason in words, its tiles and its details."""


def no_candidates(problem: Problem, network: Network) -> ImpossibleError:
    """For a node that weights and local controls leave no state."""
    node = int(np.argmin(network.outline.start.any(axis=1)))
    cell = int(network.outline.cell_of[node])
    if problem.model.pattern_table is not None:
        reason = f"No pattern of the sample goes with {_window_controls(problem, node)}"
    else:
        allowed = problem.tile_scales.rows[problem.tile_scales.of[cell]] > 0
        controls = joined(controls_at(problem, [cell]))
        reason = f"No rule{' for ' + _tiles(problem, allowed) if controls else ''} has weight there"
        if controls:
            reason = f"{reason}, and {controls} allows nothing else"
        if not allowed.any():
            reason = f"No tile is left by {controls}"
    return _impossible(problem, cell, reason, [], {"cause": "no-tile"})


def conflict_at_start(problem: Problem, network: Network, board: Board) -> ImpossibleError:
    now = board.domains.now
    cell = int(network.outline.cell_of[now.conflict]) if now.conflict >= 0 else -1
    return _impossible(problem, cell, *_last_conflict(problem, network, board))


def exhausted(problem: Problem, board: Board, node: int) -> ImpossibleError:
    """For a complete search that found nothing around a node."""
    network, topology = network_of(problem), problem.topology
    reason, tiles, details = _last_conflict(problem, network, board)
    cell = int(network.outline.cell_of[node])
    tried = "Every choice around there was tried and leads to a conflict"
    error = _impossible(problem, cell, f"{tried}. The last: {reason}", tiles, details)
    controls = [*problem.constraints, *problem.controls.local][: _MOST_BLAMED + 1]
    _name_controls(error, controls)
    if any(topology.wrap):
        size = size_text(topology.size)
        error.message += f" A region that wraps may need another size than {size}."
    return error


def timed_out(error: NotFoundError, problem: Problem, board: Board) -> NotFoundError:
    now, network = board.domains.now, network_of(problem)
    if now.stuck == 0:
        return error
    cell = int(network.outline.cell_of[now.node])
    tiles = _shown(network, network.states(board.domains.words[now.node]), cell)
    names = [problem.model.names[tile] for tile in tiles]
    return NotFoundError(
        f"{error.message} The last dead ends were around {problem.topology.place(cell)}, "
        f"among {listing(names)}{_mostly(problem, board)}.",
        problem.topology.position(cell),
        names,
    )


def blamed(
    error: ImpossibleError, problem: Problem, run: Run, fails: Callable[[Problem, Run], bool]
) -> ImpossibleError:
    """Add the few controls that are enough to cause a failure, found by leaving others out."""
    items = [
        (each.name, item)
        for each in fields(Controls)
        if each.default is not None and each.name not in ("shares", "unlike")
        for item in getattr(problem.controls, each.name)
    ]
    deadline = time.monotonic() + _BLAME_SECONDS
    patience = run.branch()
    patience.start_clock(_BLAME_SECONDS)

    def enough(kept: Sequence[tuple[str, object]]) -> bool:
        controls = Controls(existing=problem.controls.existing)
        for name, item in kept:
            controls = replace(controls, **{name: (*getattr(controls, name), item)})  # type: ignore[arg-type]
        return fails(problem.with_controls(controls), patience)

    step = len(items)
    try:
        while step and time.monotonic() < deadline:
            for start in reversed(range(0, len(items), step)):
                patience.check()
                if enough(rest := items[:start] + items[start + step :]):
                    items = rest
            step //= 2
    except NotFoundError:
        return error
    controls = [Mirror(item) if name == "mirror" else item for name, item in items]
    _name_controls(error, controls if step == 0 else [])
    return error


def _name_controls(error: ImpossibleError, controls: Sequence[Constraint | LocalControl]) -> None:
    if controls:
        names = [control.describe() for control in controls]
        error.message = f"{error.message[:-1]} with {joined(names)}."
        error.details["controls"] = ",".join(dict.fromkeys(type(c).__name__ for c in controls))


def _impossible(
    problem: Problem, cell: int, reason: str, tiles: Sequence[str], details: dict[str, str]
) -> ImpossibleError:
    if cell < 0:
        return ImpossibleError(f"{reason}. {_VERDICT}.", (), tiles, details)
    reason = reason[0].upper() + reason[1:]
    return ImpossibleError(
        f"nothing fits at {problem.topology.place(cell)}. {reason}. {_VERDICT}.",
        problem.topology.position(cell),
        tiles,
        details,
    )


def _last_conflict(problem: Problem, network: Network, board: Board) -> _Conflict:
    if board.domains.now.cause < 0:
        return _between_neighbors(problem, network, board)
    row = board.watch.rows[board.domains.now.cause]
    constraint = problem.constraints[row.constraint]
    names = [problem.model.names[tile] for tile in indices(constraint.members(problem))]
    reason = f"{constraint.describe()} cannot be kept"
    if isinstance(constraint, CountLimit):
        sure, maybe = (board.watch.tally[row.set, status] for status in (SURELY, MAYBE))
        reason += f": {sure} cells must hold it, and at most {sure + maybe} can"
    return reason, names, {"cause": "control", "controls": type(constraint).__name__}


def _between_neighbors(problem: Problem, network: Network, board: Board) -> _Conflict:
    now, topology = board.domains.now, problem.topology
    source, cell = (int(network.outline.cell_of[node]) for node in (now.source, now.conflict))
    near, far = (network.states(board.domains.words[node]) for node in (now.source, now.conflict))
    wanted = np.asarray(network.partners(now.relation, near).any(axis=0))
    held, needed, left = (
        [problem.model.names[tile] for tile in _shown(network, states, where)]
        for states, where in ((near, source), (wanted, cell), (far, cell))
    )
    subject = f"{listing(held, 'or')} at {topology.place(source)}"
    details = {"source": ",".join(map(str, topology.position(source))), "tile": "".join(held[:1])}
    if problem.model.pattern_table is not None:
        details["cause"] = "patterns"
        around = f"{subject} and {listing(left, 'or')} at {topology.place(cell)}"
        return f"no patterns of the sample join what lies around {around}", held + left, details
    where = _where(problem, network, now.relation)
    details["cause"] = "neighbors" if needed else "dead-side"
    if now.relation < len(topology.lattice.directions):
        details["direction"] = topology.lattice.directions[now.relation]
    if not needed:
        return f"{subject} accepts no tile {where}", held, details
    details["needs"] = needed[0]
    start = network.states(network.outline.start[now.conflict])
    controls = controls_at(problem, [cell])
    if controls and not (start & wanted).any():
        cause = f"{joined(controls)} rules that out"
    elif not (start & wanted).any():
        cause = "no rule for that has weight there"
    else:
        cause = f"the other neighbours of {topology.place(cell)} leave only {listing(left, 'or')}"
    return f"{subject} needs {listing(needed, 'or')} {where}, and {cause}", held + needed, details


def _where(problem: Problem, network: Network, relation: int) -> str:
    directions = problem.topology.lattice.directions
    if relation in network.mirrors:
        return f"across from it for {network.mirrors[relation].describe()}"
    if relation >= len(directions):
        return f"where its {listing([directions[relation - len(directions)]])} edge comes from"
    if problem.topology.lattice.name == "graph":
        return f"in the direction {listing([directions[relation]])}"
    name = directions[relation]
    return {"up": "above it", "down": "below it"}.get(name, f"to its {name}")


def _shown(network: Network, states: Bools, cell: int) -> list[int]:
    """The tiles that some states of a cell's node put there."""
    tiles = network.outline.tiles[network.outline.view_of[cell]]
    return [int(tile) for tile in np.unique(tiles[states])]


def controls_at(problem: Problem, cells: Sequence[int]) -> list[str]:
    """The local controls that rule out a tile in one of these cells."""
    found = []
    for cell in cells:
        if problem.existing[cell] >= 0:
            tile = listing([problem.model.names[problem.existing[cell]]])
            found.append(f"the existing {tile} at {problem.topology.place(cell)}")
    for control in problem.controls.local:
        touched, tiles, times = problem.scale_of(control)
        if (
            tiles.any()
            and np.isin(touched[np.broadcast_to(times, touched.shape) == 0], cells).any()
        ):
            found.append(control.describe())
    return found


def _window_controls(problem: Problem, node: int) -> str:
    cells = problem.windows.cells[node]
    controls = controls_at(problem, cells[cells >= 0].tolist())
    ground = ["the ground"] if problem.windows.level[node] == 0 and not controls else []
    return joined(controls + ground) or "that place"


def _mostly(problem: Problem, board: Board) -> str:
    rows = board.watch.rows
    if not rows["failures"].any():
        return ""
    worst = problem.constraints[rows["constraint"][rows["failures"].argmax()]]
    return f", often with {worst.describe()}"


def _tiles(problem: Problem, tiles: Bools) -> str:
    return listing([problem.model.names[tile] for tile in indices(tiles)], "or")


def joined(phrases: Sequence[str]) -> str:
    shown = [*phrases[:_MOST_BLAMED], *(["more"] if len(phrases) > _MOST_BLAMED else [])]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
