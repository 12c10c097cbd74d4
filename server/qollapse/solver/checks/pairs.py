"""Sides with no possible neighbour, and pairs that seem to have been forgotten."""

import itertools
from collections.abc import Iterator

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.errors import listing, quote
from qollapse.model.finding import Finding
from qollapse.model.model import Model

_MOST_PAIRS = 50
_LEAST_EVIDENCE = 4


def dead_sides(model: Model) -> Iterator[Finding]:
    lattice = model.geometry
    dead = np.array([~_possible(model, d).any(axis=1) for d in range(len(lattice.directions))])
    alike: dict[tuple[str, ...], list[str]] = {}
    for tile in indices(dead.any(axis=0) & has_rule(model)):
        sides = tuple(lattice.directions[d] for d in indices(dead[:, tile]))
        alike.setdefault(sides, []).append(model.names[tile])
    for sides, names in alike.items():
        has, fits = ("has", "it fits") if len(names) == 1 else ("have", "they fit")
        yield Finding(
            f"{listing(names)} {has} no possible neighbour towards {listing(sides)}, "
            f"so {fits} only where a region ends there.",
            names,
            "dead-side",
            sides,
        )


def missing_pairs(model: Model) -> Iterator[Finding]:
    return itertools.islice(itertools.chain(_one_sided(model), _gaps(model)), _MOST_PAIRS)


def has_rule(model: Model) -> Bools:
    table = model.rule_table
    return np.bincount(table.tile, table.weight, table.tile_count) > 0


def _accepted(model: Model, direction: int, named_only: bool = False) -> Bools:
    """[tile, neighbour] by the tile's own rules, or by those of them that restrict that side."""
    merged = model.rule_table.merged()
    rows = merged.allowed[:, direction]
    used = (model.rule_table.weight[merged.origin] > 0) & ~(rows.all(axis=1) & named_only)
    accepted = np.zeros((len(model.names),) * 2, bool)
    for rule in indices(used):
        accepted[merged.tile[rule]] |= rows[rule]
    return accepted & has_rule(model)


def _possible(model: Model, direction: int) -> Bools:
    if model.lattice == "graph":
        return _accepted(model, direction)
    return _accepted(model, direction) & _accepted(model, model.geometry.opposite(direction)).T


def _one_sided(model: Model) -> Iterator[Finding]:
    lattice = model.geometry
    for d in range(len(lattice.offsets)):
        back = lattice.opposite(d)
        for near, far in np.argwhere(_accepted(model, d, True) & ~_accepted(model, back).T):
            a, b = model.names[near], model.names[far]
            yield Finding(
                f"{quote(a)} lists {quote(b)} towards {quote(lattice.directions[d])}, but "
                f"{quote(b)} does not list {quote(a)} towards {quote(lattice.directions[back])}, "
                "so the two never meet that way.",
                [a, b],
                "missing-pair",
                [lattice.directions[d]],
            )


def _gaps(model: Model) -> Iterator[Finding]:
    """Tiles with the same edge have the same neighbours, so one pair short of that stands out."""
    lattice = model.geometry
    for d in range(len(lattice.offsets)):
        back = lattice.opposite(d)
        if back < d:
            continue
        possible = _possible(model, d)
        unlisted = ~(_accepted(model, d, True) | _accepted(model, back, True).T)
        evidence = _fuller_rows(possible) * _fuller_rows(possible.T).T
        for near, far in np.argwhere((evidence >= _LEAST_EVIDENCE) & unlisted):
            a, b = model.names[near], model.names[far]
            twins = indices((possible == possible[near]).sum(axis=1) == len(possible) - 1)
            others = listing([model.names[twin] for twin in twins if possible[twin, far]])
            yield Finding(
                f"{quote(a)} may lack {quote(b)} towards {quote(lattice.directions[d])}: "
                f"{others} can have it there, and otherwise the same neighbours.",
                [a, b],
                "missing-pair",
                [lattice.directions[d]],
            )


def _fuller_rows(pairs: Bools) -> Ints:
    """[row, column]: how many rows equal this row with this column added, found by hash."""
    marks = np.random.default_rng(0).integers(2**63, size=len(pairs), dtype=np.uint64)
    hashes = np.array([marks[row].sum() for row in pairs], np.uint64)
    known, one, kind, count = np.unique(hashes, True, True, True)
    fuller = np.zeros((len(known), len(pairs)), np.int32)
    for number, row in enumerate(one):
        wanted = hashes[row] + marks
        place = np.searchsorted(known, wanted).clip(max=len(known) - 1)
        fuller[number] = np.where((known[place] == wanted) & ~pairs[row], count[place], 0)
    return np.asarray(fuller[kind])
