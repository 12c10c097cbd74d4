"""Tiles that can never be placed, and regions that cannot be filled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qollapse.model.arrays import Bools, indices
from qollapse.model.controls import Controls
from qollapse.model.errors import ImpossibleError, NotFoundError, quote
from qollapse.model.finding import Finding
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.topology import size_text
from qollapse.solver.checks.pairs import has_rule
from qollapse.solver.wave import Outcome, Wave

_PROBE_SIZES = {2: (12, 12), 3: (6, 6, 6)}
_MOST_TRIED_CELLS = 256
_FILL_SECONDS = 5.0
_CAUSES = {
    "controls": "the controls rule it out in every cell",
    "no-neighbour": "on some side, none of the neighbours that it needs can be placed",
    "clash": "wherever it lies, its neighbours do not fit each other",
}


def ruleless_tiles(model: Model) -> Iterator[Finding]:
    reason = "no rule of positive weight" if model.patterns is None else "no pattern"
    for tile in indices(~_in_use(model)):
        name = model.names[tile]
        message = f"{quote(name)} can never be placed: it has {reason}."
        yield Finding(message, [name], "unplaceable", cause="no-weight")


def anywhere(model: Model, run: Run) -> Iterator[Finding]:
    """Try each tile in a region of a usual size, whatever its factors and controls say."""
    if model.lattice == "graph" or not _in_use(model).any():
        return
    rules = [replace(rule, factors=(), function=None) for rule in model.rules]
    plain = replace(model, rules=rules, controls=Controls(), region=Region())
    size = _PROBE_SIZES[model.geometry.dimensions]
    if model.patterns is not None:
        size = tuple(side + reach for side, reach in zip(size, model.patterns.size, strict=True))
    yield from in_region(Problem(plain, Region(size)), run, f"in a region of {size_text(size)}")


def in_region(problem: Problem, run: Run, where: str = "in this region") -> Iterator[Finding]:
    if any(problem.model.rule_table.functions):
        return
    try:
        wave = Wave(problem, 0, run)
        unplaceable = list(_unplaceable(problem, wave, run))
        _try_to_fill(problem, run)
    except ImpossibleError as error:
        yield Finding(f"{where}, {error.message}", error.tiles, "impossible", at=error.at)
        return
    for name, cause in unplaceable:
        message = f"{quote(name)} can never be placed {where}: {_CAUSES[cause]}."
        yield Finding(message, [name], "unplaceable", cause=cause)


def _try_to_fill(problem: Problem, run: Run) -> None:
    """Finding nothing in a few seconds proves nothing, so it is no finding."""
    patience = run.branch()
    patience.start_clock(min(_FILL_SECONDS, run.seconds_left))
    try:
        Wave(problem, 0, patience).fill()
    except NotFoundError:
        return


def _unplaceable(problem: Problem, wave: Wave, run: Run) -> Iterator[tuple[str, str]]:
    outline, cells = wave.network.outline, problem.topology.cells
    allowed = np.asarray((problem.tile_scales.rows > 0).any(axis=0))
    # Cells with the same view and domain are alike enough to ask once what they can hold.
    keys = np.column_stack(
        [outline.view_of[cells].astype(np.uint64), wave.domains[outline.node_of[cells]]]
    )
    kinds, kind_of = np.unique(keys, axis=0, return_inverse=True)
    holds = np.zeros((len(kinds), len(allowed)), bool)
    for kind, key in enumerate(kinds):
        holds[kind, outline.tiles[key[0]][wave.network.states(key[1:])]] = True
    exhaustive = len(cells) <= _MOST_TRIED_CELLS and not problem.constraints
    for tile in indices(_in_use(problem.model)):
        run.check()
        name, candidates = problem.model.names[tile], cells[holds[kind_of.ravel(), tile]]
        if not allowed[tile]:
            yield name, "controls"
        elif len(candidates) == 0:
            yield name, "no-neighbour"
        elif exhaustive and not any(
            Wave(problem, 0, run).place(cell, tile) is Outcome.KEPT for cell in candidates
        ):
            yield name, "clash"


def _in_use(model: Model) -> Bools:
    table = model.pattern_table
    if table is None:
        return has_rule(model)
    return np.isin(np.arange(len(model.names)), table.cells[table.weight > 0])
