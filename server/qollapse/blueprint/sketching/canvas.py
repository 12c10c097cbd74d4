"""A map and its sketch from one stroke to the next, so that neither is sent or checked again."""

import secrets
from dataclasses import replace

import numpy as np

from qollapse.blueprint.sketching.laid import stretched
from qollapse.model.arrays import Bools, Ints
from qollapse.model.constraints.local import Existing
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, located
from qollapse.model.memory import kept, remember_sized, taken
from qollapse.model.paints import check_wishes, paints_of
from qollapse.model.problem import Problem
from qollapse.model.topology import Topology
from qollapse.model.verify import violations
from qollapse.model.wishes import Revision, Sketch, SketchPart


class Canvas:
    """It changes in place, so only one request ever holds it."""

    def __init__(self, whole: Problem, sketch: Sketch, revision: Revision, key: object) -> None:
        check_wishes(whole.model, whole.topology, Controls(sketch=sketch))
        self.key, self._tiles = key, whole.model.names
        self._names, self._size = sketch.names, tuple(sketch.size)
        self._is_stretched = (*self._size, 1)[:3] != whole.topology.box
        self.now = stretched(whole, sketch).copy()
        self.earlier = stretched(whole, replace(sketch, cells=revision.cells)).copy()
        self._counts = self._counted(self.now)
        self.places = np.flatnonzero(self.now != self.earlier)
        with located("the map that the sketch revises"):
            self.cells = np.where(whole.free, revision.content.placed(whole), whole.start)

    def paint(self, whole: Problem, sketch: Sketch, revision: Revision) -> bool:
        """Take the next stroke from its places alone. False if they do not suit this canvas."""
        places, paints = np.asarray(revision.places, np.int32), np.asarray(sketch.cells, np.int32)
        known = [-1, *(n for n, name in enumerate(sketch.names) if name in paints_of(whole.model))]
        if (
            (sketch.names, tuple(sketch.size), len(paints))
            != (self._names, self._size, len(places))
            or not ((places >= 0) & (places < len(self.now))).all()
            or not np.isin(paints, known).all()
        ):
            return False
        self.earlier[self.places] = self.now[self.places]
        self.now[places] = np.where(whole.topology.inside[places], paints, -1)
        self.places = np.unique(places)
        self._counts += self._counted(self.now[self.places])
        self._counts -= self._counted(self.earlier[self.places])
        return True

    def part(self, cells: Ints, box: Topology) -> SketchPart:
        """The stroke within a box. A flat sketch stays flat."""
        levels = box.box[2] if self._size[2:] in ((), (1,)) else 1
        now, earlier = (e[cells].reshape(levels, -1).max(axis=0) for e in (self.now, self.earlier))
        revision = Revision(Existing(self._tiles, self.cells[cells]), earlier)
        size = box.size[: 2 + (levels == 1)]
        return SketchPart(self._names, size, now, revision, counts=self._counts)

    def kept(self) -> str:
        """The name by which the next stroke finds it, once its cells are valid again. There is none
        for a stretched sketch, whose places are not cells."""
        if self._is_stretched:
            return ""
        name = secrets.token_hex(8)
        remember_sized(("canvas", name), self, 3 * self.cells.nbytes)
        return name

    def _counted(self, paints: Ints) -> np.ndarray:
        return np.bincount(paints + 1, minlength=len(self._names) + 1)[1:]


def canvas_for(whole: Problem, sketch: Sketch, asked: Problem) -> tuple[Canvas, Bools]:
    """With the cells that are painted anew or break a rule. If there are none, with any one.

    A kept canvas is known to be valid only for the problem that was `asked` then.
    """
    revision, key, unsettled = sketch.revises, _key_of(asked), np.zeros(whole.topology.count, bool)
    assert revision is not None
    canvas: Canvas | None = taken(("canvas", revision.canvas))
    if not revision.is_brief:
        canvas = Canvas(whole, sketch, revision, key)
        unsettled[violations(whole, canvas.cells)] = True
    elif not canvas or canvas.key is not key or not canvas.paint(whole, sketch, revision):
        raise BadInputError(
            "the stroke does not fit any map that is kept here. Send the whole sketch and map."
        )
    unsettled[canvas.places] = True
    unsettled[whole.topology.inside.argmax()] |= not unsettled.any()
    return canvas, unsettled


@kept
def _key_of(problem: Problem) -> object:
    """The problem itself would stay in memory for as long as its canvas does."""
    return object()
