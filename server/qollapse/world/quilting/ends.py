"""Where a world that looks like its samples ends: a side view has ground and sky."""

import numpy as np

from qollapse.model.arrays import Bools, Words
from qollapse.model.controls import Controls
from qollapse.model.model import Model
from qollapse.model.samples import SampleGrid
from qollapse.solver.kernels.bits import packed
from qollapse.world.section import Section

_THINNEST = 3
_SMALLEST = 12
"""Of a smaller sample, a third says too little."""


def is_side_view(model: Model) -> bool:
    """It was read as one, or each sample has a sky, even one within a frame."""
    learned = model.learned
    if learned is None:
        return False
    if any(note.kind == "ground" for note in model.notes):
        return True
    upright = model.lattice == "square" and learned.symmetry <= 2 and not learned.periodic
    return upright and bool(learned.samples) and all(map(_has_sky, learned.samples))


def _has_sky(sample: SampleGrid) -> bool:
    """A tile that is common to both sides of the top third, and hardly in the bottom quarter."""
    width, height = sample.size[:2]
    if sample.layout not in ("", "plain") or min(width, height) < _SMALLEST:
        return False
    cells = np.array(sample.cells, np.int64).reshape(height, width)
    top, bottom = cells[: height // 3], cells[-(height // 4) :]
    sky = np.bincount(top.ravel() + 1).argmax() - 1
    sides = top[:, : width // 3], top[:, -(width // 3) :]
    common = all(4 * np.count_nonzero(side == sky) >= side.size for side in sides)
    return bool(sky >= 0 and common and 50 * np.count_nonzero(bottom == sky) <= bottom.size)


def within_edges(section: Section, controls: Controls) -> Words:
    """The section's states, with the samples' ground, sky or frame on the sides that end.

    A side with a border of the user's is the user's.
    """
    model, start = section.model, section.start.copy()
    lattice = model.geometry
    taken = {
        lattice.direction(side)
        for border in controls.borders
        for side in border.sides or lattice.directions
    }
    plain = model.learned and not model.patterns and section.layout == "plain"
    for edge in model.learned.edges if model.learned and plain else ():
        kept: Bools = model.tile_set(edge.tiles)[section.states.option_of]
        for side in {lattice.direction(side) for side in edge.sides} - taken:
            offset = lattice.offsets[side][::-1]
            axis, *others = np.flatnonzero(offset).tolist()
            if not (others or section.endless[axis]) and section.shape[axis] >= _THINNEST:
                start.swapaxes(0, axis)[-1 if offset[axis] > 0 else 0] &= packed(kept)
    return start
