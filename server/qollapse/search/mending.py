"""Free an area of a valid content and solve it again, until the hard terms hold."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from qollapse.blueprint.following import MISMATCH, Blueprint, Follower, keeping
from qollapse.blueprint.sketching.laid import mismatch
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.mirror import Mirror
from qollapse.model.errors import ImpossibleError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.terms import HardTerm, Need, Repair, merged, unmet
from qollapse.solver.network import network_of
from qollapse.solver.wave import Wave

_RADII = (2, 4, 8)
"""Loose rules close a change in two steps, and a house's walls need eight."""


def mended(problem: Problem, cells: Ints, terms: Sequence[HardTerm], seed: int, run: Run) -> Ints:
    """As near to holding as it gets. It keeps the rules, and no term gives way to a later one."""
    random, distances = np.random.default_rng(seed), []
    problem = problem.without_constraints()
    for term in terms:
        problem = term.problem or problem
        distances.append(term.distance(cells))
        for offered in (term.sweeps, term.repairs):
            while distances[-1]:
                repairs = itertools.islice(offered(cells, random), term.tries)
                tried = (m for each in repairs for m in moves(problem, cells, each, random, run))
                better = ((m, nearer) for m in tried if (nearer := _nearer(terms, distances, m)))
                if (found := next(better, None)) is None:
                    break
                cells, distances = found
    return cells


def _nearer(terms: Sequence[HardTerm], distances: list[float], cells: Ints) -> list[float]:
    """The terms' distances if the last has fallen and none has risen, or else none."""
    *earlier, last = terms[: len(distances)]
    if (own := last.distance(cells)) >= distances[-1]:
        return []
    found = [*(term.distance(cells) for term in earlier), own]
    return found if np.less_equal(found, distances).all() else []


def moves(
    problem: Problem, cells: Ints, repair: Repair, random: np.random.Generator, run: Run
) -> Iterator[Ints]:
    """Contents that meet the needs and change as little as they can, in ever wider areas."""
    topology, before = problem.topology, np.zeros(len(cells), bool)
    liked = np.where(unmet([*repair.needs, *repair.wishes], cells), np.int32(-1), cells)
    liked[np.asarray(repair.cells, np.intp)] = -1
    middle = (liked < 0) & topology.inside
    middle[np.asarray(repair.room, np.intp)] = True
    for radius in _RADII:
        run.check()
        freed = topology.widened(middle, radius) & problem.free
        for mirror in problem.constraints:
            if isinstance(mirror, Mirror):
                freed |= np.append(freed, False)[mirror.partners(topology)]
        if (freed == before).all():
            return
        before, (part, own) = freed, _around(problem, freed)
        staying = np.where(freed | ~problem.free, np.int32(-1), cells)[own]
        within = network_of(part).narrowed(staying, _on(own, repair.needs))
        # With nothing kept or needed, a failure is one of the request itself.
        whole = not repair.needs and (freed == problem.free).all() and part is problem
        try:
            seed, domains = int(random.integers(2**32)), None if whole else within
            if (liked[freed] < 0).all() and not repair.wishes:
                wave = Wave(part, seed, run, within=domains)
            else:
                blueprint = _blueprint(problem, liked, repair.wishes)
                follower = Follower(part, seed, run, within=domains)
                wave = follower.wave_for(lambda some: blueprint(own[some]))  # noqa: B023
            found = wave.fill_within(repair.effort)
        except ImpossibleError:
            if whole:
                raise
            continue
        if found is not None:
            moved = cells.copy()
            moved[own] = found
            yield moved


def _around(problem: Problem, freed: Bools) -> tuple[Problem, Ints]:
    """A move costs what it touches, unless constraints or patterns reach across the region."""
    if problem.constraints or problem.model.patterns or problem.topology.graph is not None:
        return problem, np.arange(len(freed), dtype=np.int32)
    # The rule of a kept cell speaks of its other neighbours too.
    box, cells = problem.topology.cropped(freed, 2)
    return (problem if len(cells) == len(freed) else problem.part(box, cells)), cells


def _on(own: Ints, needs: Sequence[Need]) -> list[Need]:
    return [
        Need(np.intersect1d(own, need.cells, True, True)[1].astype(np.int32), need.tiles)
        for need in merged(needs)
    ]


def _blueprint(problem: Problem, liked: Ints, wishes: Sequence[Need]) -> Blueprint:
    changes, sketch = keeping(problem, liked), problem.controls.sketch and mismatch(problem)

    def costs(cells: Ints) -> np.ndarray:
        found = changes(cells)
        if sketch:
            found += sketch.rows[sketch.of[cells]]
        for wish in merged(wishes):
            found[np.isin(cells, wish.cells)] += MISMATCH * ~wish.tiles
        return found

    return costs
