"""Which sample holds sway where."""

import itertools
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.world.box import seed_of


class Biomes(NamedTuple):
    """Each square of a grid has a seat somewhere in it, and a place belongs to the nearest seat."""

    samples: int
    size: int

    def at(self, seed: int, place: Sequence[int]) -> int:
        """The place has a coordinate for each axis along which biomes change."""
        near = itertools.product(*(range(c // self.size - 1, c // self.size + 2) for c in place))
        seats = (_seat(self, seed, square) for square in near)
        return min(
            (sum((a - b) ** 2 for a, b in zip(seat, place, strict=True)), biome)
            for seat, biome in seats
        )[1]


@lru_cache(2**10)
def _seat(biomes: Biomes, seed: int, square: tuple[int, ...]) -> tuple[tuple[int, ...], int]:
    """Squares in a row take turns among the samples, in a new order for each round."""
    key = seed_of(seed, "seat", *square)
    seat = tuple(
        c * biomes.size + (key >> 20 * axis & 2**20 - 1) * biomes.size // 2**20
        for axis, c in enumerate(square)
    )
    turn, place = divmod(square[-1] + seed_of(seed, "row", *square[:-1]), biomes.samples)
    order = sorted(range(biomes.samples), key=lambda n: seed_of(seed, n, turn, *square[:-1]))
    return seat, order[place]


def biomes_of(model: Model, size: int) -> Biomes:
    """Refuse samples that no seam could join."""
    samples = model.learned.samples if model.learned else ()
    if len(samples) < 2:
        raise BadInputError(
            f"biomes need two samples or more, and the model has {len(samples) or 'none'}."
        )
    apart = {number: {t for t in each.cells if t >= 0} for number, each in enumerate(samples, 1)}
    joined = apart.pop(1)
    while near := [number for number, tiles in apart.items() if tiles & joined]:
        joined = joined.union(*map(apart.pop, near))
    if apart:
        raise BadInputError(
            f"no seam can join sample 1 to sample {min(apart)}, since they share no tile. "
            "Draw some ground of one in the other."
        )
    return Biomes(len(samples), size)
