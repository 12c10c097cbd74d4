"""Notes on a content that is valid and still of no use. Each names one thing to try."""

from collections.abc import Sequence

import numpy as np

from qollapse.engine.jobs import Job
from qollapse.engine.scores import POOR, image_of, yardstick_for
from qollapse.model.arrays import Floats, Ints
from qollapse.model.blanks import blank_tiles
from qollapse.model.content import Scores
from qollapse.model.errors import quote
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.paints import is_empty
from qollapse.model.problem import Problem

_LEAST_SIDE = 8
"""A smaller content may well be one tile, or one piece of its sample."""
_CURES = {
    "share": "Its controls are met most easily that way. Ask for a share of the other tiles.",
    "controls": "Its controls ask for something that the sample does not show. Loosen one.",
    "weights": "Lower its weight, or check the model for tiles that can never be placed.",
    "pattern-size": "Its patterns fit together in few ways. Try a smaller --pattern-size.",
    "blank-is-tile": "The sample's blanks may be part of the drawing. Try --blank-is-tile.",
    "no-ground": "The sample's border may leave little choice. Try --no-ground.",
    "infer-pairs": "The sample shows its tiles meeting in few ways. Try --infer-pairs.",
    "sample": "The sample shows its tiles meeting in few ways. Draw more of them.",
    "symmetry": "The sample has few kinds of bends. Learn its turns too, with --symmetry 8.",
}


def notes_on(
    problem: Problem, cells: Ints, scores: Scores | None, way: Sequence[int], job: Job
) -> list[Note]:
    notes = []
    if problem.controls.sketch is not None:
        from qollapse.blueprint.sketching.notes import sketch_notes

        notes = sketch_notes(problem, cells)
    if len(way) and problem.controls.routes[0].loop and _is_small(problem, way):
        found = "No loop around the whole region fitted the rules, so this one is smaller."
        notes.append(_warning(problem, "small-loop", found, ["symmetry"]))
    if len(cells) < _LEAST_SIDE**2 or len(problem.model.tiles) < 2 or problem.controls.revises:
        return notes
    filled = cells[problem.free & (cells >= 0)]
    if len(filled) < _LEAST_SIDE**2:
        return notes
    if np.bincount(filled).max() >= 0.95 * len(filled):
        note = _one_tile(problem, filled)
    else:
        note = _poor(problem, cells, scores, job) if 2 * len(filled) > len(cells) else None
    return [*notes, note] if note else notes


def _one_tile(problem: Problem, filled: Ints) -> Note | None:
    model, counts = problem.model, np.bincount(filled)
    tile = int(counts.argmax())
    rest, name = 1 - counts[tile] / len(filled), model.names[tile]
    if 3 * rest >= 1 - _usual_shares(model)[tile]:
        return None
    kind, found = "one-tile", f"{int(100 * (1 - rest))}% of the result is {quote(name)}."
    if _shows_nothing(model, tile):
        kind, found = "empty", f"The result is {'nearly ' if rest else ''}empty."
    cures = ["share", "controls", "weights", "pattern-size", "blank-is-tile", "no-ground"]
    return _warning(problem, kind, found, cures, name, share=f"{1 - rest:.3f}")


def _poor(problem: Problem, cells: Ints, scores: Scores | None, job: Job) -> Note | None:
    """Only a content that was meant to be like its sample can be too far from it."""
    if scores is None or scores.distance is None or scores.largest_copy is None:
        return None
    image, controls = image_of(problem.topology, problem.model, cells), problem.controls
    if min(image.shape[1:]) > _LEAST_SIDE and problem.free.all():
        periodic = _has_period(image.swapaxes(0, 1)) and _has_period(image.swapaxes(0, 2))
        yardstick = yardstick_for(problem.model, image)
        if periodic or (scores.largest_copy > POOR and 2 * yardstick.windows > image.size):
            return _warning(
                problem, "repeats", "The result only repeats its sample.", ["pattern-size"]
            )
    alike = job.method == "wfc" and problem.usually_alike and job.options.likeness != 0
    # Each turn of each of a kit's meshes is a tile, so few windows recur even in a good result.
    alike = alike and problem.model.kit is None
    if scores.distance <= POOR or not alike or controls.sketch or controls.shares:
        return None
    yardstick = yardstick_for(problem.model, image)
    # A small content has no room for everything, unless its sample says the same over and over.
    cramped = image.size < min(yardstick.windows / 4, 2 * yardstick.kinds)
    if cramped or yardstick.distance_within(image) <= POOR:
        return None
    cures = ["controls", "blank-is-tile", "no-ground"]
    found = "The result looks little like its sample."
    return _warning(problem, "unlike", found, cures, distance=f"{scores.distance:.2f}")


def _warning(
    problem: Problem, kind: str, found: str, cures: list[str], *tiles: str, **details: str
) -> Note:
    """With the first of the cures that applies, and is not in use already."""
    model, learned = problem.model, problem.model.learned
    given = {*learned.options, *learned.chosen} if learned else set()
    applies = {
        "share": problem.constraints and not problem.controls.shares,
        "controls": problem.constraints,
        "weights": not learned and not model.patterns,
        "pattern-size": model.patterns,
        "blank-is-tile": learned and "blank_is_tile" not in given and _has_blanks(model),
        "no-ground": learned and learned.edges,
        "symmetry": learned and learned.symmetry <= 1,
        "infer-pairs": learned and "infer_pairs" not in given and not model.patterns,
    }
    cure = next(
        (each for each in (*cures, "infer-pairs") if applies[each]),
        "sample" if learned else "controls",
    )
    return Note(
        kind, f"{found} {_CURES[cure]}", tiles, details=details | {"try": cure}, warning=True
    )


@kept
def _usual_shares(model: Model) -> Floats:
    """Of the tiles in the samples, or else by the rules' weights."""
    table = model.rule_table
    counts = np.bincount(table.tile, table.weight, len(model.tiles))
    if model.learned:
        drawn = np.concatenate([grid.cells for grid in model.learned.samples])
        counts = np.bincount(drawn[drawn >= 0], minlength=len(model.tiles))
    return np.asarray(counts / (counts.sum() or 1))


@kept
def _shows_nothing(model: Model, tile: int) -> bool:
    return model.names[tile] in blank_tiles(model) or is_empty(model.tiles[tile])


@kept
def _has_blanks(model: Model) -> bool:
    return model.learned is not None and any(min(grid.cells) < 0 for grid in model.learned.samples)


def _is_small(problem: Problem, way: Sequence[int]) -> bool:
    """Whether it spans less than a quarter of the region's plan."""
    x, y, _ = (axis[list(way)] for axis in problem.topology.coordinates)
    width, height, _ = problem.topology.box
    return bool(4 * (np.ptp(x) + 1) * (np.ptp(y) + 1) < width * height)


def _has_period(lines: Ints) -> bool:
    """Whether it is the same when moved along its first axis, by at most half its length."""
    data, line = lines.tobytes(), lines[0].nbytes
    period = data.find(data[: len(lines) // 2 * line], line)
    return period > 0 and period % line == 0 and data.startswith(data[period:])
