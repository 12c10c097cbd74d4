"""The paper's PIPCG: draw a cell, draw its tile, and repeat until every cell has one."""

import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TypeVar

from qollapse.model.errors import BadInputError, NotFoundError

Cell = TypeVar("Cell")
Value = TypeVar("Value")
Choice = TypeVar("Choice")

Choices = Mapping[Choice, float] | Sequence[Choice]
"""Choices with their weights, or a list of equally likely ones."""


def pipcg(
    cells: Iterable[Cell],
    select_cell: Callable[[Mapping[Cell, Value]], Choices[Cell]],
    select_tile: Callable[[Cell, Mapping[Cell, Value]], Choices[Value]],
    seed: int | random.Random | None = None,
) -> dict[Cell, Value]:
    """Draw one content, as a tile for each cell, in the order of placing.

    `select_cell(placed)` offers the cells that may come next, and `select_tile(cell, placed)` the
    tiles for the one that was drawn. Each returns a list of equally likely choices, or a mapping
    from choices to weights. A cell that is offered no tile is a conflict: NotFoundError.
    """
    chance = seed if isinstance(seed, random.Random) else random.Random(seed)
    waiting = set(cells)
    placed: dict[Cell, Value] = {}
    view = MappingProxyType(placed)
    while waiting:
        drawn = _draw(select_cell(view), chance)
        if not drawn:
            raise BadInputError(f"the cell selection offers none of the {len(waiting)} cells left.")
        cell = drawn[0]
        if cell not in waiting:
            fault = "has a tile already" if cell in placed else "is not among the cells"
            raise BadInputError(f"the cell selection offers {cell!r}, which {fault}.")
        tiles = _draw(select_tile(cell, view), chance)
        if not tiles:
            raise NotFoundError(f"a conflict: the tile selection offers nothing for {cell!r}.")
        waiting.remove(cell)
        placed[cell] = tiles[0]
    return placed


def _draw(choices: Choices[Choice], chance: random.Random) -> list[Choice]:
    """One of the choices, or none if none has a chance."""
    if not isinstance(choices, Mapping):
        return [choices[int(chance.random() * len(choices))]] if len(choices) else []
    weights = list(choices.values())
    if not all(0 <= weight < math.inf for weight in weights):
        raise BadInputError("a selection's weights must be finite, and 0 or more.")
    return chance.choices(list(choices), weights) if any(weights) else []
