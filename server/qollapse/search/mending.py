"""Free an area of a valid content and solve it again, until the hard terms hold."""

import itertools
from collections.abc import Sequence

import numpy as np

from qollapse.blueprint.following import Follower
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.errors import ImpossibleError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import HardTerm, Need, Repair, merged, unmet
from qollapse.solver.network import network_of

_RADII = (2, 4, 8)
"""Loose rules close a change in two steps, and a house's walls need eight."""
_TRIES = 24
"""Repairs that may fail in a row. By then a new draft is the better bet."""


def mended(problem: Problem, cells: Ints, terms: Sequence[HardTerm], seed: int, run: Run) -> Ints:
    """As near to holding as it gets. It stays valid, and no term gives way to a later one."""
    random, distances = np.random.default_rng(seed), []
    for term in terms:
        distances.append(term.distance(cells))
        while distances[-1]:
            moves = (
                solved_again(problem, cells, repair, radius, int(random.integers(2**32)), run)
                for repair in itertools.islice(term.repairs(cells, random), _TRIES)
                for radius in _RADII
            )
            for moved in moves:
                if moved is not None and (nearer := _nearer(terms, distances, moved)):
                    cells, distances = moved, nearer
                    break
            else:
                break
    return cells


def _nearer(terms: Sequence[HardTerm], distances: list[float], cells: Ints) -> list[float]:
    """The terms' distances if the last has fallen and none has risen, or else none."""
    *earlier, last = terms[: len(distances)]
    if (own := last.distance(cells)) >= distances[-1]:
        return []
    found = [*(term.distance(cells) for term in earlier), own]
    return found if np.less_equal(found, distances).all() else []


def solved_again(
    problem: Problem, cells: Ints, repair: Repair, radius: int, seed: int, run: Run
) -> Ints | None:
    """A content that meets the needs, and changes little and only nearby. None if none is found."""
    run.check()
    topology, wrong = problem.topology, unmet(repair.needs, cells)
    wrong[np.asarray(repair.cells, np.intp)] = True
    freed = topology.widened(wrong, radius) & problem.free
    for mirror in problem.constraints:
        if isinstance(mirror, Mirror):
            freed |= np.append(freed, False)[mirror.partners(topology)]
    if not freed.any():
        return None
    part, own = _around(problem, freed)
    number = np.full(len(cells), -1, np.int32)
    number[own] = np.arange(len(own))
    needs = [Need(number[n.cells][number[n.cells] >= 0], n.tiles) for n in merged(repair.needs)]
    before, liked = cells[own], ~wrong[own]
    within = network_of(part).narrowed(np.where(freed[own], np.int32(-1), before), needs)

    def changes(chosen: Ints) -> np.ndarray:
        costs = np.ones((len(chosen), len(problem.model.tiles)), np.float32)
        costs[np.arange(len(chosen)), before[chosen]] = ~liked[chosen]
        return costs

    try:
        found = Follower(part, seed, run, within=within).followed(changes)
    except ImpossibleError:
        return None
    if found is None:
        return None
    moved = cells.copy()
    moved[own] = found
    return moved


def _around(problem: Problem, freed: Bools) -> tuple[Problem, Ints]:
    """A move costs what it touches, unless constraints or patterns reach across the region."""
    if problem.constraints or problem.model.patterns or problem.topology.graph is not None:
        return problem, np.arange(len(freed), dtype=np.int32)
    # The rule of a kept cell speaks of its other neighbours too.
    box, cells = problem.topology.cropped(freed, 2)
    return problem.part(box, cells), cells
