"""A stroke on the latest stroke's result travels as what it changes, and so does the answer."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeGuard

import numpy as np

from qollapse.model.arrays import Ints, indices
from qollapse.model.constraints.local import Existing
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError
from qollapse.model.wishes import Revision, Sketch
from qollapse.v1 import content_pb2
from qollapse.wire.values import fill


class _Kept(NamedTuple):
    """What the engine has kept. The arrays are copies that no caller can change."""

    content: Content
    sketch: np.ndarray


class Brush:
    def __init__(self) -> None:
        self._kept: deque[_Kept] = deque(maxlen=1)

    def contents(
        self, sketch: Sketch, message: content_pb2.Sketch, ask: Callable[[], Iterable[Content]]
    ) -> Generator[Content, None, None]:
        """The one content of a stroke, whose arrays this puts into the message before it asks."""

        def solve(cells: np.ndarray, revision: Revision) -> Content:
            message.ClearField("cells")
            message.ClearField("revises")
            fill(message, Sketch((), (), cells, revision, message.at))
            (content,) = ask()
            return content

        assert sketch.revises is not None
        now, revision, last = np.ravel(sketch.cells), sketch.revises, None
        with suppress(IndexError):
            last = self._kept.pop()
        canvas, found = last.content.canvas if last else "", None
        if last and len(now) == len(last.sketch) and _goes_on(last, revision):
            places = indices(now != last.sketch)
            # Either the canvas is gone, or the whole request gets an error that names the place.
            with suppress(BadInputError):
                found = solve(now[places], Revision(Existing((), ()), (), canvas, places))
        if last is None or found is None:
            yield self._keeping(solve(now, replace(revision, canvas=canvas)), now.astype(np.int32))
            return
        last.sketch[places] = now[places]
        if found.canvas:
            last.content.cells[list(found.places)] = found.cells
            found = replace(found, cells=last.content.cells, places=())
        yield self._keeping(found, last.sketch)

    def _keeping(self, content: Content, sketch: np.ndarray) -> Content:
        if content.canvas:
            self._kept.append(_Kept(content, sketch))
        cells: Ints = content.cells.copy()
        return replace(content, cells=cells, canvas="")


def is_stroke(sketch: object) -> TypeGuard[Sketch]:
    """Only whole numbers in NumPy arrays are quick to compare."""
    if not (isinstance(sketch, Sketch) and isinstance(revision := sketch.revises, Revision)):
        return False
    arrays = sketch.cells, revision.cells, getattr(revision.content, "cells", None)
    return all(isinstance(each, np.ndarray) and each.dtype.kind == "i" for each in arrays)


def _goes_on(last: _Kept, revision: Revision) -> bool:
    return (
        tuple(revision.content.tiles) == tuple(last.content.tiles)
        and np.array_equal(np.ravel(revision.cells), last.sketch)
        and np.array_equal(np.ravel(revision.content.cells), last.content.cells)
    )
