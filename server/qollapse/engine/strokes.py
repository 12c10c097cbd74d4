"""A change to a sketch is solved in a window around it, so that it costs only what it touches."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from qollapse.engine.jobs import Job
from qollapse.engine.relaxing import Request
from qollapse.learning.excerpts import with_excerpts
from qollapse.levels.stage import is_level
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.local import Existing
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, ImpossibleError, located
from qollapse.model.memory import kept, recall, remember_sized
from qollapse.model.note import Note
from qollapse.model.paints import check_wishes
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.verify import violations
from qollapse.model.wishes import Revision, SketchPart
from qollapse.search.footprints import has_large_tiles

_MARGINS = (10, 20, 60, 180)
"""The first holds the cells that are solved again and those that they look at, and the second
those of a roomier draft."""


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
    sketch, options = job.controls.sketch, job.options
    if sketch is None or sketch.revises is None or sketch.at_corners or job.method != "wfc":
        return False
    if options.biome_size or options.record_order or job.controls.existing or job.controls.unlike:
        return False
    whole = job.unsketched.problem
    return not (
        whole.constraints
        or whole.controls.shares
        or whole.topology.graph is not None
        or whole.model.patterns is not None
        or has_large_tiles(whole.model)
        or is_level(whole)
        or with_excerpts(whole) is not whole
    )


def stroked(job: Job, solve: Callable[[Window], Content]) -> Content | None:
    """The whole content, or None if the change needs most of the region."""
    from qollapse.blueprint.sketching.laid import stretched

    request, sketch = Request(job.unsketched), job.controls.sketch
    assert sketch is not None
    assert sketch.revises is not None
    whole, topology = request.problem, request.problem.topology
    check_wishes(whole.model, topology, job.controls)
    now = stretched(whole, sketch)
    earlier = stretched(whole, replace(sketch, cells=sketch.revises.cells))
    (content, broken), changed = _checked(whole, sketch.revises.content), now != earlier
    changed[broken] = True
    counts = np.array([np.count_nonzero(now == n) for n in range(len(sketch.names))], np.intp)
    for window, cells in _windows(whole, changed):
        before, size = content[cells], window.topology.size
        levels = window.topology.box[2] if tuple(sketch.size[2:]) in ((), (1,)) else 1
        painted, was = (each[cells].reshape(levels, -1).max(axis=0) for each in (now, earlier))
        revision = Revision(Existing(whole.model.names, before), was)
        part = SketchPart(sketch.names, size[: 2 + (levels == 1)], painted, revision, counts=counts)
        window.controls = replace(window.controls, sketch=part)
        try:
            found = solve(Window(window, request.notes))
        except (ImpossibleError, BadInputError):
            continue
        # A tile's rule speaks of all its neighbours at once, so those of the rim must stay too.
        cut = ((window.topology.steps < 0) & (topology.steps[:, cells] >= 0)).sum(axis=0) > 0
        if found.valid and (found.cells == before)[window.topology.widened(cut, 1)].all():
            pasted = content.copy()
            pasted[cells] = found.cells
            remember_sized(_key_of(whole), pasted, pasted.nbytes)
            return replace(found, cells=pasted.copy(), size=topology.size)
    return None


def _windows(whole: Problem, changed: Bools) -> Iterator[tuple[Problem, Ints]]:
    for margin in _MARGINS if changed.any() else ():
        box, cells = whole.topology.cropped(changed, margin)
        if 2 * len(cells) > whole.topology.count:
            return
        yield whole.window(box, cells), cells


@kept
def _key_of(whole: Problem) -> object:
    """For its last result. The problem itself would stay in memory for as long as that does."""
    return object()


def _checked(whole: Problem, content: Existing) -> tuple[Ints, Ints]:
    """Its tiles, and the cells that break a rule. The last stroke's result is known to be valid."""
    last = recall(_key_of(whole))
    if tuple(content.tiles) == tuple(whole.model.names) and np.array_equal(last, content.cells):
        return last, np.zeros(0, np.int32)
    with located("the map that the sketch revises"):
        cells = np.where(whole.free, content.placed(whole), whole.start)
    return cells, violations(whole, cells)
