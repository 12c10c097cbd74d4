"""A sample and its settings become a model."""

from collections.abc import Sequence
from dataclasses import replace

from qollapse.formats.learning.overlapping import learn_patterns
from qollapse.formats.learning.pairs import learn_pairs
from qollapse.formats.learning.sample import Sample, Settings
from qollapse.formats.symmetry import sample_moves
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.model.region import Region


def learn(sample: Sample, settings: Settings, name: str = "", size: Sequence[int] = ()) -> Model:
    """The model keeps the sample's tiles in order. It fills `size`, or else the sample's own."""
    moves = sample_moves(sample.lattice)
    if not 1 <= settings.symmetry <= len(moves):
        raise BadInputError(f"the symmetry must be 1 to {len(moves)}, not {settings.symmetry}.")
    if settings.pattern_size < 1:
        raise BadInputError(f"the pattern size must be 1 or more, not {settings.pattern_size}.")
    drawn = [grid for grid in sample.grids if not grid.negative and (grid.cells >= 0).any()]
    if not drawn:
        raise BadInputError("the sample is empty: draw some tiles in it.")
    sample = replace(sample, grids=[*drawn, *(grid for grid in sample.grids if grid.negative)])
    unruled = Model(
        tiles=[
            replace(tile, weight=None, factors=(), rotate=False, mirror=False)
            for tile in sample.tiles
        ],
        lattice=sample.lattice.name,
        region=Region(size=tuple(size or sample.size(drawn[0]))),
        name=name,
        metadata=sample.metadata,
    )
    if settings.pattern_size == 1:
        return replace(unruled, rules=learn_pairs(sample, settings, moves[: settings.symmetry]))
    return replace(unruled, patterns=learn_patterns(sample, settings, moves[: settings.symmetry]))
