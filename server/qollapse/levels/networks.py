"""A road, river or corridor that spans the sample stays one network. Lakes and woods stay apart."""

from collections.abc import Iterator

import numpy as np

from qollapse.levels.examples import Example, examples_of
from qollapse.levels.places import largest_piece, points
from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.gait import Gait
from qollapse.model.constraints.setting import holding
from qollapse.model.memory import kept
from qollapse.model.model import Model

_MOST = 0.7
"""So much of a network is one piece, which reaches so far across the sample."""
_THIN = 0.35
"""A network covers less of the sample than this, and so little of it is open space or frame."""
_OPEN_SPACE = 5
"""A square this wide fits into a lake, and into no road."""
_CANDIDATES = 12
"""What reaches across a sample is among its commonest tiles."""
_LEAST_CELLS = 12
"""A shorter line spans a small sample by chance."""


@kept
def networks_of(model: Model, clear: bytes = b"") -> list[Bools]:
    """The tiles of each. `clear` is a flag for each tile, where it is known what is solid."""
    examples = examples_of(model)
    if not examples or model.lattice == "cube":
        return []
    example = max(examples, key=lambda each: len(each.topology.cells))
    looks = np.arange(len(model.tiles), dtype=np.int32)
    looks = (
        np.array(model.learned.alike, np.int32) if model.learned and model.learned.alike else looks
    )
    walked = np.frombuffer(clear, bool) if clear else np.ones(len(looks), bool)
    drawn = example.cells[holding(walked, example.cells)]
    ground = looks == np.bincount(looks[drawn], minlength=1).argmax()
    terrains = [
        model.tile_set([each.name]) for each in model.terrains if each.name in model.meanings
    ]
    lines = (
        tiles
        for tiles in _candidates(example, walked & ~ground if clear else None, ground)
        if _spans(example, tiles) and _lies_on(example, tiles, walked & ~tiles if clear else ground)
    )
    found: list[Bools] = []
    for tiles in (*(t for t in terrains if not (t & ground).any() and _spans(example, t)), *lines):
        found += [tiles] * (not any((tiles & other).any() for other in found))
    return found


def _candidates(example: Example, paving: Bools | None, ground: Bools) -> Iterator[Bools]:
    """The largest piece of whatever is walked on and is not the ground, and then single tiles."""
    cells, count = example.cells, len(ground)
    counts = np.bincount(cells[cells >= 0], minlength=count)
    if paving is not None and (paved := holding(paving, cells)).any():
        within = np.bincount(cells[largest_piece(example.topology, paved)], minlength=count)
        yield 2 * within > counts
    least = max(_LEAST_CELLS, _MOST * min(example.topology.box[:2]))
    common = np.argsort(-counts, kind="stable")[:_CANDIDATES]
    for tile in common[(counts[common] >= least) & ~ground[common]].tolist():
        yield _with_crossings(example, np.arange(count) == tile, counts.astype(np.int32))


def _with_crossings(example: Example, tiles: Bools, counts: Ints) -> Bools:
    """And the tiles that always carry it on, as a bridge does a road and a river."""
    topology, held = example.topology, np.append(holding(tiles, example.cells), False)
    between = np.zeros(topology.count, bool)
    for direction, steps in enumerate(topology.steps):
        between |= held[steps] & held[topology.steps[topology.lattice.opposite(direction)]]
    carrying = np.bincount(example.cells[between], minlength=len(tiles))
    return np.asarray(tiles | ((carrying == counts) & (counts > 0)))


def _spans(example: Example, tiles: Bools) -> bool:
    topology, held = example.topology, holding(tiles, example.cells)
    if not _LEAST_CELLS <= held.sum() <= _THIN * len(topology.cells):
        return False
    main = largest_piece(topology, held)
    extent = (np.ptp(points(topology, indices(main)), axis=0) + 1) / topology.box
    if main.sum() < _MOST * held.sum() or extent[:2].max() < _MOST:
        return False
    rim = topology.widened(topology.inside & (topology.steps < 0).any(axis=0), 1)
    if topology.lattice.name == "square":
        gait = Gait(topology, (_OPEN_SPACE, _OPEN_SPACE))
        rim |= gait.covered(gait.fitting(main))
    return bool(rim[main].mean() < _THIN)


def _lies_on(example: Example, tiles: Bools, land: Bools) -> bool:
    """A shore or a floor's surface is as long and thin, but has land on one side only."""
    topology = example.topology
    main = largest_piece(topology, holding(tiles, example.cells))
    within, ashore = np.append(main, False), np.append(holding(land, example.cells), False)
    ends = np.tile(indices(main), (len(topology.steps), 1))
    far = np.zeros(ends.shape, np.int32)
    for _ in range(_OPEN_SPACE):
        far += within[ends]
        ends = np.where(within[ends], np.take_along_axis(topology.steps, ends, axis=1), ends)
    back = [topology.lattice.opposite(direction) for direction in range(len(ends))]
    across = (far + far[back]).argmin(axis=0)[None]
    return bool(np.take_along_axis(ashore[ends] & ashore[ends[back]], across, 0).mean() > _THIN)
