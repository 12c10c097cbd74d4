"""Say why a route cannot be made: where it ends, and what is in its way."""

from collections.abc import Sequence

import numpy as np

from qollapse.model.arrays import Bools, indices
from qollapse.model.constraints.route import Route
from qollapse.model.errors import ImpossibleError, NotFoundError, listing
from qollapse.model.problem import Problem
from qollapse.routing.survey import Survey
from qollapse.solver.explaining import controls_at, joined


def unfit_stop(survey: Survey, route: Route, stop: int, cell: int, tiles: Bools) -> ImpossibleError:
    """For a stop that needs these tiles in a cell: its own, or the one that it stands on."""
    problem = survey.problem
    place = problem.topology.place
    if cell < 0:
        reason, names = "the region has no cell to its south to stand on", []
    else:
        names = _names(problem, tiles)
        where = "" if cell == stop else f" at {place(cell)} to stand on"
        cause = joined(controls_at(problem, [cell])) or "what the rules need around it"
        reason = f"it needs {listing(names, 'or')}{where}, and {cause} rules that out"
    message = f"{route.describe()} is impossible. It stops at {place(stop)}, but {reason}."
    return ImpossibleError(message, problem.topology.position(stop), names, {"cause": "route"})


def no_way(
    survey: Survey, route: Route, start: int, goal: int, reached: Sequence[int]
) -> ImpossibleError:
    problem = survey.problem
    topology = problem.topology
    gaps = sum(abs(axis[list(reached)] - axis[goal]) for axis in topology.coordinates)
    last = reached[int(np.argmin(gaps))]
    links = topology.all_links()
    beside = links.target[links.source == last]
    if route.jump:
        beside = np.append(beside, topology.steps[topology.lattice.direction("south"), beside])
    causes = controls_at(problem, [c for c in beside.tolist() if c >= 0 and c not in reached])
    further = f"A jump of {route.jump[0]},{route.jump[1]}" if route.jump else "A step"
    message = (
        f"{route.describe()} is impossible. Whatever the cells hold, the way from "
        f"{topology.place(start)} comes no nearer to {topology.place(goal)} than "
        f"{topology.place(last)}. {further} from there is stopped by "
        f"{joined(causes) or 'the rules or the shape of the region'}."
    )
    source, furthest = (",".join(map(str, topology.position(cell))) for cell in (start, last))
    details = {"cause": "route", "source": source, "furthest": furthest}
    return ImpossibleError(message, topology.position(goal), details=details)


def no_ring(problem: Problem, route: Route) -> ImpossibleError:
    names = _names(problem, route.members(problem))
    message = f"{route.describe()} is impossible. Too few cells can hold {listing(names, 'or')}."
    return ImpossibleError(message, tiles=names, details={"cause": "route"})


def not_found(problem: Problem, route: Route, trouble: int) -> NotFoundError:
    """`trouble` is the cell where most plans failed, or -1."""
    message = (
        "no result was found. One may still exist: try another seed. "
        f"No plan for {route.describe()} fitted the rules and the other controls"
    )
    if trouble < 0:
        return NotFoundError(f"{message}.", details={"cause": "route"})
    return NotFoundError(
        f"{message}, and most failed at {problem.topology.place(trouble)}.",
        problem.topology.position(trouble),
        details={"cause": "route"},
    )


def _names(problem: Problem, tiles: Bools) -> list[str]:
    return [problem.model.names[tile] for tile in indices(tiles)]
