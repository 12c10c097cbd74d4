"""The sides of a drawing on which chains hang or pillars stand."""

import numpy as np

from qollapse.learning.sample import Sample
from qollapse.learning.survey import Survey

_FEWEST = 3
"""Cells on that side. Fewer may be the tip of a shape that the drawing was cropped to."""


def holds_up(sample: Sample, survey: Survey, blank: int, side: str) -> bool:
    """Whether a third of the tiles there go on that way elsewhere, and never end.

    A blank margin would teach that they may end in the air.
    """
    if side not in sample.lattice.directions:
        return False
    direction = sample.lattice.direction(side)
    here, there, _ = survey.pairs[direction]
    tiles, at_end = np.arange(len(survey.counts)), survey.at_end(direction)
    at_end[blank] = 0
    goes_on = np.isin(tiles, here[there >= 0]) & ~np.isin(tiles, here[there == blank])
    return bool(at_end[goes_on].sum() >= max(_FEWEST, at_end.sum() / 3))
