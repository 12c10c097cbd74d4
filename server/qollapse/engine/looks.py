"""Notes on a content that is valid and still of no use. They cost far less than solving it."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.model.blanks import blank_tiles
from qollapse.model.errors import quote
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.paints import is_empty
from qollapse.model.problem import Problem

_FEWEST_CELLS = 64
_WINDOW = 12
_PROBES = 4
"""Along each axis."""
_ACROSS, _DOWN = np.random.default_rng(0).integers(2**63, size=(2, _WINDOW), dtype=np.uint64)

_shares: WeakKeyDictionary[Model, np.ndarray] = WeakKeyDictionary()
_windows: WeakKeyDictionary[Model, NDArray[np.uint64]] = WeakKeyDictionary()


def notes_on(problem: Problem, cells: Ints) -> list[Note]:
    filled = cells[problem.free & (cells >= 0)] if len(cells) >= _FEWEST_CELLS else cells
    if len(filled) < _FEWEST_CELLS or len(problem.model.tiles) < 2:
        return []
    counts = np.bincount(filled)
    tile = int(counts.argmax())
    rest = 1 - counts[tile] / len(filled)
    if rest <= 0.05:
        return [_one_tile(problem, tile, rest)] if 3 * rest < _usual_rest(problem, tile) else []
    return [_repeating(problem.model)] if _repeats(problem, cells) else []


def _usual_rest(problem: Problem, tile: int) -> float:
    """The share of the other tiles in the samples, or else by the rules' weights."""
    model = problem.model
    if model not in _shares:
        if model.learned and model.learned.samples:
            drawn = np.concatenate([grid.cells for grid in model.learned.samples])
            counts = np.bincount(drawn[drawn >= 0], minlength=len(model.tiles))
        else:
            table = model.rule_table
            counts = np.bincount(table.tile, table.weight, len(model.tiles))
        _shares[model] = counts / (counts.sum() or 1)
    return float(1 - _shares[model][tile])


def _one_tile(problem: Problem, tile: int, rest: float) -> Note:
    model, name = problem.model, problem.model.names[tile]
    if problem.constraints:
        advice = "Its constraints may be met most easily so: ask for a share or a least count of "
        advice, options = advice + "the other tiles, or loosen one.", "share,limit"
    elif model.patterns:
        advice, options = "Try a smaller pattern size.", "pattern-size"
    elif model.learned:
        advice = "Try more likeness, or draw what lies on every side of each tile in the sample."
        options = "likeness"
    else:
        advice = "Lower its weight, or check the model for tiles that can never be placed."
        options = "share"
    details = {"share": f"{1 - rest:.3f}", "try": options}
    if name in blank_tiles(model) or is_empty(model.tiles[tile]):
        found = f"The content is {'nearly ' if rest else ''}empty."
        return Note("empty", f"{found} {advice}", (name,), details=details)
    found = f"{int(100 * (1 - rest))}% of the content is {quote(name)}."
    return Note("one-tile", f"{found} {advice}", (name,), details=details)


def _repeating(model: Model) -> Note:
    advice, options = (
        ("Try a smaller pattern size, or a larger sample.", "pattern-size")
        if model.patterns
        else ("Try less likeness, or draw its tiles in more ways.", "likeness,infer-pairs")
    )
    message = f"The content only repeats its sample. {advice}"
    return Note("repeats", message, details={"try": options})


def _repeats(problem: Problem, cells: Ints) -> bool:
    """It is one block over and over, or each large window that is tried occurs in the sample."""
    model, topology = problem.model, problem.topology
    if not model.learned or topology.graph is not None or not problem.free.all():
        return False
    image = cells.reshape(topology.box[::-1])
    if min(image.shape[1:]) < _WINDOW:
        return False
    if _has_period(image.swapaxes(0, 1)) and _has_period(image.swapaxes(0, 2)):
        return True
    tried = 0
    for step in range(_PROBES**2):
        y, x = (
            (side - _WINDOW) * place // (_PROBES - 1)
            for side, place in zip(image.shape[1:], divmod(step, _PROBES), strict=True)
        )
        window = image[0, y : y + _WINDOW, x : x + _WINDOW]
        if len(image) == 1 and window.min() != window.max():
            if not _is_in_sample(model, window):
                return False
            tried += 1
    return tried > 0


def _has_period(lines: Ints) -> bool:
    """Whether it is the same when moved along its first axis, by at most half its length."""
    data, line = lines.tobytes(), lines[0].nbytes
    period = data.find(data[: len(lines) // 2 * line], line)
    return period > 0 and period % line == 0 and data.startswith(data[period:])


def _is_in_sample(model: Model, window: Ints) -> bool:
    if model not in _windows:
        _windows[model] = _hashed_windows(model)
    hashed = _windows[model]
    key = _DOWN @ (window + 1).astype(np.uint64) @ _ACROSS
    return len(hashed) > 0 and bool(hashed[min(hashed.searchsorted(key), len(hashed) - 1)] == key)


def _hashed_windows(model: Model) -> NDArray[np.uint64]:
    """Sorted. The samples wrap around here, and are turned and mirrored as they were learned."""
    assert model.learned is not None
    turned, mirrored = (np.append(model.counterparts(c), -1) for c in ("turned", "mirrored_x"))
    found = [np.zeros(0, np.uint64)]
    for grid in model.learned.samples:
        cells = np.reshape(grid.cells, (-1, grid.size[1], grid.size[0]))[0]
        for move in range(min(model.learned.symmetry, 8) if model.lattice != "hex" else 1):
            cells = np.rot90(turned[cells]) if move and move % 2 == 0 else cells
            shown = mirrored[cells][:, ::-1] if move % 2 else cells
            keys = (shown + 1).astype(np.uint64)
            for axis, factors in enumerate((_DOWN, _ACROSS)):
                keys = np.sum([np.roll(keys, -n, axis) * f for n, f in enumerate(factors)], axis=0)
            found.append(keys.ravel())
    return np.sort(np.concatenate(found))
