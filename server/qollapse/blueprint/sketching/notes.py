"""How much of a sketch a content follows, and what the tiles lack to follow the rest."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from qollapse.blueprint.sketching.inks import neighbors_of
from qollapse.blueprint.sketching.laid import LaidSketch, laid_sketch
from qollapse.blueprint.sketching.surfaces import BARE, FAR, chain, steps_from
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.errors import listing, quote
from qollapse.model.note import Note
from qollapse.model.paints import EMPTY, is_empty
from qollapse.model.problem import Problem

_MOST_PAIRS = 8


def sketch_notes(problem: Problem, cells: Ints) -> list[Note]:
    """None without a sketch, or if it is blank on all cells to fill."""
    if problem.controls.sketch is None:
        return []
    laid = laid_sketch(problem)
    painted = (laid.cells >= 0) & problem.free
    if not painted.any():
        return []
    return [
        _followed(problem, laid, cells, painted),
        *_lacking_tiles(problem, laid, painted),
        *_transitions(problem, laid),
        *_shapes(problem, laid, painted),
        *_junctions(problem, laid, cells, painted),
    ]


def _followed(problem: Problem, laid: LaidSketch, cells: Ints, painted: Bools) -> Note:
    missed, edge = painted & laid.missed(cells), ~laid.inner
    whole, inner = (
        math.floor(100 - 100 * (missed & part).sum() / max(part.sum(), 1))
        for part in (painted, painted & ~edge)
    )
    away = (
        f", and {inner}% away from its edges" if inner != whole and (painted & ~edge).any() else ""
    )
    worst = indices(missed & ~edge if (missed & ~edge).any() else missed)
    return Note(
        "sketch",
        f"the result follows {whole}% of the sketch{away}.",
        at=problem.topology.position(int(worst[0])) if len(worst) else (),
        details={"followed": f"{whole / 100:g}", "inside": f"{inner / 100:g}"},
    )


def _lacking_tiles(problem: Problem, laid: LaidSketch, painted: Bools) -> Iterator[Note]:
    assert problem.controls.sketch is not None
    for number, name in enumerate(problem.controls.sketch.names):
        if laid.counts[number] and not laid.inks[number].tiles.any():
            for cell in indices(painted & (laid.cells == number))[:1].tolist():
                message = f"no tile is {quote(name)}, so those places were left free."
                yield Note("shape", message, (name,), problem.topology.position(cell))


def _transitions(problem: Problem, laid: LaidSketch) -> Iterator[Note]:
    """The commonest pairs of names that lie side by side and cannot."""
    assert problem.controls.sketch is not None
    names, seams = problem.controls.sketch.names, laid.seams
    one, other = laid.cells[seams.source].astype(np.int64), laid.cells[seams.target]
    both = indices((one >= 0) & (one < other))
    pairs = (one * len(names) + other)[both]
    _, first, counts = np.unique(pairs, return_index=True, return_counts=True)
    for seam in both[first[np.argsort(-counts, kind="stable")[:_MOST_PAIRS]]].tolist():
        between = _between(laid, one[seam], other[seam])
        if between != []:
            pair = names[one[seam]], names[other[seam]]
            outcome = (
                f"so they are joined by way of {listing(between)}"
                if between
                else "and nothing joins them, so one gave way"
            )
            yield Note(
                "transition",
                f"there is no transition from {quote(pair[0])} to {quote(pair[1])}, {outcome}.",
                (*pair, *(between or ())),
                problem.topology.position(int(seams.source[seam])),
            )


def _junctions(problem: Problem, laid: LaidSketch, cells: Ints, painted: Bools) -> Iterator[Note]:
    """Three terrains may each meet the others and still have no tile for all three."""
    surfaces = laid.surfaces
    if surfaces is None or not surfaces.terrains:
        return
    meeting = (
        (zone, labels)
        for zone in np.unique(laid.zone[painted]).tolist()
        if len(labels := np.unique(laid.around[:, zone])) > 2
        and surfaces.share_a_tile[np.ix_(labels, labels)].all()
        and not surfaces.holds[:, labels].all(axis=1).any()
    )
    for zone, labels in islice(meeting, 1):
        expected = laid.joins[:, :-1].copy()
        np.put_along_axis(expected, laid.around.T.clip(0), True, axis=1)
        judged = painted & (cells >= 0) & (laid.around[0] >= 0)[laid.zone]
        strips = (surfaces.holds[cells[judged]] & ~expected[laid.zone[judged]]).sum(axis=0)
        if strips.any():
            *names, strip = (surfaces.names[n] or EMPTY for n in (*labels, int(strips.argmax())))
            cell = int(laid.first[zone])
            yield Note(
                "junction",
                f"{listing(names)} meet at {problem.topology.place(cell)}, and no tile has them "
                f"all, so a strip of {quote(strip)} keeps them apart. To avoid it, add such tiles.",
                (*names, strip),
                problem.topology.position(cell),
            )


def _between(laid: LaidSketch, one: int, other: int) -> list[str] | None:
    """What has to lie between two of the sketch's names. None if nothing can."""
    a, b, surfaces = laid.inks[one], laid.inks[other], laid.surfaces
    if surfaces is not None and min(a.label, b.label) >= 0:
        if surfaces.steps(a.label)[b.label] == FAR:
            return None
        labels = surfaces.between(a.label, b.label)
        if surfaces.centered and labels == [BARE]:
            return []
        return [surfaces.names[label] or EMPTY for label in labels]
    if not a.tiles.any() or not b.tiles.any():
        return []
    touch = neighbors_of(laid.model)
    if touch[a.tiles][:, b.tiles].any():
        return []
    from_one, from_other = (steps_from(touch, indices(ink.tiles)) for ink in (a, b))
    if from_one[b.tiles].min() == FAR:
        return [] if laid.model.lattice == "cube" else None
    # In a sample, the tiles between two plain ones are their transition.
    tiles = [] if laid.model.learned else chain(touch, from_one, from_other)
    shown = [tile for tile in map(laid.model.tiles.__getitem__, tiles) if not is_empty(tile)]
    return [tile.variant.of if tile.variant else tile.name for tile in shown]


def _shapes(problem: Problem, laid: LaidSketch, painted: Bools) -> Iterator[Note]:
    """Where a terrain set has the transitions, and not in the shape that a cell needs."""
    surfaces = laid.surfaces
    if surfaces is None or not surfaces.terrains:
        return
    meet = surfaces.share_a_tile[laid.around[0, :, None], laid.wanted] | (laid.wanted < 0)
    met = meet.all(axis=1)
    lacking = painted & ((laid.around[0] >= 0) & met & (laid.costs.min(axis=1) > 0))[laid.zone]
    if count := int(lacking.sum()):
        cell = int(np.argmax(lacking))
        labels = np.unique([laid.around[0, laid.zone[cell]], *laid.wanted[laid.zone[cell]]])
        names = [surfaces.names[label] or EMPTY for label in labels if label >= 0]
        advice = " The sample's tile set may have more." if problem.model.learned else ""
        more = f" or at {count - 1} more" if count > 1 else ""
        yield Note(
            "shape",
            f"no tile has the shape that {listing(names)} need at {problem.topology.place(cell)}"
            f"{more}, so the nearest shapes were used.{advice}",
            names,
            problem.topology.position(cell),
            {"cells": str(count)},
        )
