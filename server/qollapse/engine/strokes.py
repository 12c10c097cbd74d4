"""A change to a sketch is solved in a window around it, so that it costs only what it touches."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from qollapse.engine.jobs import Job
from qollapse.engine.relaxing import Request
from qollapse.learning.excerpts import with_excerpts
from qollapse.levels.stage import is_level
from qollapse.model.arrays import Bools, Ints
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, ImpossibleError
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.search.footprints import has_large_tiles

_MARGINS = (8, 18, 58, 178)
"""Within a window's rim. The first holds the cells that are solved again and those that they look
at, and the second those of a roomier draft."""
_FEW_CELLS = 36**2
"""The first window would be half of a smaller region."""


class Window(Request):
    """Nothing in it gives way: a conflict is for a wider one to settle."""

    def __init__(self, problem: Problem, notes: list[Note]) -> None:
        self.problem, self._notes = problem, notes

    @property
    def notes(self) -> list[Note]:
        return self._notes

    def relax(self, error: Exception, run: Run) -> None:
        raise error


def is_local_stroke(job: Job) -> bool:
    """Whether it revises a sketch, and nothing ties far cells together or numbers them."""
    sketch, options, size = job.controls.sketch, job.options, job.region.size
    if sketch is None or sketch.revises is None or sketch.at_corners or job.method != "wfc":
        return False
    if options.biome_size or options.record_order or job.controls.unlike:
        return False
    if size and math.prod(size) < _FEW_CELLS:
        return False
    whole = job.unsketched.problem
    patterns = whole.model.pattern_table
    return not (
        whole.constraints
        or whole.topology.graph is not None
        or (patterns and (patterns.ground.any() or whole.topology.layout != "plain"))
        or has_large_tiles(whole.model)
        or is_level(whole)
        or with_excerpts(whole) is not whole
    )


def stroked(job: Job, solve: Callable[[Request], Content]) -> Content:
    """In ever wider windows, and at last in the whole region."""
    from qollapse.blueprint.sketching.canvas import canvas_for

    request, sketch = Request(job.unsketched), job.controls.sketch
    assert sketch is not None
    assert sketch.revises is not None
    whole = request.problem
    canvas, unsettled = canvas_for(whole, sketch, job.unsketched.problem)
    for window, cells, inner in _windows(whole, unsettled):
        part = canvas.part(cells, window.topology)
        window.controls = replace(window.controls, sketch=part, shares=())
        try:
            found = solve(Window(window, request.notes))
        except (ImpossibleError, BadInputError):
            continue
        changed = found.cells != canvas.cells[cells]
        if not found.valid or (changed & ~inner).any():
            continue
        canvas.cells[cells] = found.cells
        found = replace(found, size=whole.topology.size)
        # Existing tiles and a town's plan make each request a problem of its own.
        if sketch.revises.canvas is not None and not (job.controls.existing or job.model.kit):
            found = replace(found, canvas=canvas.kept())
        if found.canvas and sketch.revises.is_brief:
            return replace(found, places=cells[changed].tolist(), cells=found.cells[changed])
        return replace(found, cells=canvas.cells.copy())
    if sketch.revises.is_brief:
        whole_sketch = canvas.part(np.arange(whole.topology.count, dtype=np.int32), whole.topology)
        job = replace(job, controls=replace(job.controls, sketch=whole_sketch))
    return solve(Request(job))


def _windows(whole: Problem, unsettled: Bools) -> Iterator[tuple[Problem, Ints, Bools]]:
    """Each with its cells in the whole, and which of them may change.

    The others are its rim. A tile's rule speaks of all its neighbours at once, so that is two steps
    wide, or two patterns. A step may cross two staggered rows.
    """
    topology, patterns = whole.topology, whole.model.pattern_table
    rim = 2 * max(max(patterns.box) - 1 if patterns else 0, 1 + (topology.layout != "plain"))
    for margin in _MARGINS:
        box, cells = topology.cropped(unsettled, margin + rim)
        if 2 * len(cells) > topology.count:
            return
        inner = np.zeros(len(cells), bool)
        inner[box.cropped(unsettled[cells], margin)[1]] = True
        yield whole.part(box, cells), cells, inner
