"""Whether a model's rules are parities, read from the rules alone."""

import math
from dataclasses import dataclass

import numpy as np

from qollapse.model.arrays import UNPLACED, Bools, Floats, Ints, indices
from qollapse.model.errors import BadInputError, quote
from qollapse.model.memory import kept
from qollapse.model.model import Model


class NoParitiesError(BadInputError):
    """Why a qubit for each edge would not give the paper's distribution."""


@dataclass(frozen=True, eq=False)
class Sides:
    """Each side of a tile is a bit, and two tiles fit where their facing bits agree."""

    model: Model
    directions: tuple[int, ...]
    """Those in which some tiles do not fit."""
    codes: Ints
    """Each tile's bits, the first direction's lowest, or -1 if it has no rule that is on."""

    def tiles_by_code(self, weights: Floats) -> Ints:
        """The tile of each code, where rules with these weights offer those of one parity alike."""
        table, names = self.model.rule_table, self.model.names
        tiles = np.unique(table.tile[weights > 0])
        codes, wanted = self.codes[tiles], 1 << len(self.directions) - 1
        parities = set((np.bitwise_count(codes) & 1).tolist())
        if not len(tiles) == len(set(codes.tolist())) == wanted or len(parities) > 1:
            raise NoParitiesError(
                f"the possible tiles are not the {wanted} ways to open an even number of "
                f"{len(self.directions)} sides, or an odd number, with one tile for each"
            )
        rules = np.flatnonzero(np.isin(table.tile, tiles) & (table.weight > 0))
        light, heavy = rules[weights[rules].argmin()], rules[weights[rules].argmax()]
        if not math.isclose(weights[light], weights[heavy], rel_tol=1e-13):
            first, second = (names[table.tile[rule]] for rule in (heavy, light))
            raise NoParitiesError(
                f"a rule for {quote(first)} weighs more than one for {quote(second)}",
                tiles=(first, second),
            )
        by_code = np.full(2 * wanted, UNPLACED, np.int32)
        by_code[codes] = tiles
        return by_code


def sides_of(model: Model) -> Sides:
    found = _found(model)
    if isinstance(found, str):
        raise NoParitiesError(found)
    return Sides(model, *found)


@kept
def _found(model: Model) -> tuple[tuple[int, ...], Ints] | str:
    try:
        return _directions_and_codes(model)
    except NoParitiesError as error:
        return error.message


def _directions_and_codes(model: Model) -> tuple[tuple[int, ...], Ints]:
    table, lattice = model.rule_table, model.geometry
    if model.patterns is not None:
        raise NoParitiesError("it has patterns, and no rules over neighbours")
    if not lattice.offsets:
        raise NoParitiesError("the directions of a graph do not pair up into edges")
    if any(table.functions):
        raise NoParitiesError("a rule has a function")
    tiles = np.unique(table.tile[table.weight > 0])
    if not 1 < len(tiles) <= 1 << len(lattice.directions):
        raise NoParitiesError(
            f"it places {len(tiles)} of its tiles, and the parity of {len(lattice.directions)} "
            f"sides takes {1 << len(lattice.directions) - 1}"
        )
    rules = [indices((table.tile == tile) & (table.weight > 0)) for tile in tiles]
    fits: Bools = np.array([table.allowed[own][:, :, tiles].any(axis=0) for own in rules])
    bits: dict[int, Bools] = {}
    for ahead, name in enumerate(lattice.directions):
        back = lattice.opposite(ahead)
        if ahead < back and not fits[:, [ahead, back]].all():
            bits[ahead], bits[back] = _facing_bits(fits[:, ahead], fits[:, back], name)
    if not bits:
        raise NoParitiesError("every tile fits beside every other")
    if len({_choices(model, own) for own in rules}) > 1:
        raise NoParitiesError("some tiles have more rules than others, which makes them likelier")
    codes = np.full(len(model.tiles), -1, np.int32)
    codes[tiles] = sum(bits[each] << place for place, each in enumerate(sorted(bits)))
    return tuple(sorted(bits)), codes


def _facing_bits(fits: Bools, fits_back: Bools, direction: str) -> tuple[Bools, Bools]:
    """The bit on each tile's side, and on its opposite side. The first tile's is 0."""
    own, facing = ~fits[:, fits[0].argmax()], ~fits[0]
    if (fits != (own[:, None] == facing)).any() or (fits != fits_back.T).any():
        raise NoParitiesError(
            f"what fits on a tile's {direction} side is not a matter of two kinds of side, "
            "such as open and closed"
        )
    return own, facing


def _choices(model: Model, rules: Ints) -> tuple[int, ...]:
    """How many ways a tile's rules split the neighbours in each direction.

    The paper sums the rules that match. Only if they are all combinations of those splits does
    each placed neighbour leave the same share of them.
    """
    table = model.rule_table
    rows = [table.masks[rule] for rule in rules.tolist()]
    splits = [set(column) for column in zip(*rows, strict=True)]
    apart = all(sum(each).bit_count() == sum(map(int.bit_count, each)) for each in splits)
    if not apart or not len(rows) == len(set(rows)) == math.prod(map(len, splits)):
        raise NoParitiesError(
            f"the rules for {quote(model.names[table.tile[rules[0]]])} do not treat its sides "
            "one by one"
        )
    return tuple(map(len, splits))
