"""A kit becomes a model."""

import operator
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.learning.kits import report
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.example import lesson
from qollapse.learning.kits.fillings import Filling, empty, fillings, fitting, without_forbidden
from qollapse.learning.kits.matching import SOLID, Matching, Socket
from qollapse.learning.kits.meshes import Meshes
from qollapse.learning.kits.pieces import Piece, laid_out
from qollapse.learning.kits.shares import fair_shares, with_wishes
from qollapse.learning.pairs import pair_rules
from qollapse.model.arrays import Bools, Floats, Ints
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.local import Border
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.limits import require_within
from qollapse.model.model import FORMAT_VERSION, Model
from qollapse.model.samples import Learned, SampleGrid
from qollapse.model.tiles import Factor, Part, Tile, Variant
from qollapse.model.wishes import Share

EMPTY = "(empty)"

_UNLIKELY = 1e-4


class _Rules(NamedTuple):
    """The first filling is empty space."""

    fillings: list[Filling]
    allowed: Bools
    weights: Floats
    ending: Bools
    """[direction, filling]: it ends properly there."""
    inside: Bools
    """[direction, filling]: it may lie at the edge of a region."""
    shares: dict[str, float]
    samples: Sequence[Ints] = ()
    joined: Sequence[int] = ()


def kit_model(kit: Meshes) -> Model:
    cell, pieces = laid_out(kit)
    matching = Matching(kit, cell, pieces)
    rules = (_from_example if kit.example else _from_sides)(kit, cell, pieces, matching)
    allowed = without_forbidden(rules.allowed, rules.fillings, cell, matching)
    sockets = report.socket_names(pieces, matching)
    tiles = _tiles(kit, cell, rules.fillings, sockets)
    first = 0 if rules.weights[0] or any((each == 0).any() for each in rules.samples) else 1
    names = [tile.name for tile in tiles[first:]]

    def borders(fits: Bools) -> list[Border]:
        return [
            Border([name for name, own in zip(names, row, strict=True) if own], [direction])
            for direction, row in zip(cell.lattice.directions, fits[:, first:], strict=True)
        ]

    paired = pair_rules(names, allowed[:, first:, first:], rules.weights[first:], cell.lattice)
    factors = (
        _earth_and_sky(rules.fillings, cell, matching) if not kit.example else [()] * len(tiles)
    )
    grids = [np.where(grid < 0, grid, grid - first) for grid in rules.samples]
    samples = [
        SampleGrid(g.shape[::-1][: cell.lattice.dimensions], g.ravel().tolist(), "plain")
        for g in grids
    ]
    return Model(
        tiles[first:],
        [replace(rule, factors=own) for rule, own in zip(paired, factors[first:], strict=True)],
        cell.lattice.name,
        controls=Controls(
            borders=[each for each in borders(rules.inside) if 0 < len(each.tiles) < len(names)],
            connected=[Connected([tiles[each].name for each in rules.joined])]
            if rules.joined
            else [],
            shares=[Share([name], round(share, 5)) for name, share in rules.shares.items()],
        ),
        version=FORMAT_VERSION,
        learned=Learned(samples) if samples else None,
        notes=list(report.notes(kit, cell, pieces, matching)),
        kit=report.described(kit, cell, pieces, matching, sockets, borders(rules.ending)),
    )


def _earth_and_sky(found: list[Filling], cell: Cell, matching: Matching) -> list[Sequence[Factor]]:
    """If pieces lead from solid below to air above, a content is to begin and end that way."""
    earth = [not cell.is_flat and each.edges[-1].face.socket.name == SOLID for each in found]
    sky = [each.edges[-2].face in matching.empty.values() for each in found]
    if not any(map(operator.and_, earth, sky)):
        return [()] * len(found)
    return [
        [Factor(z=(end, end), times=_UNLIKELY) for end, fits in ((0, low), (-1, high)) if not fits]
        for low, high in zip(earth, sky, strict=True)
    ]


def _from_sides(kit: Meshes, cell: Cell, pieces: Sequence[Piece], matching: Matching) -> _Rules:
    turns = [len(piece.cells) * (1 if piece.mesh.fixed else cell.corners) for piece in pieces]
    require_within("tiles", sum(turns), "with their turns the meshes make")
    found = [empty(cell, matching), *fillings(cell, pieces, matching, kit.one_per_cell)]
    if len(found) == 1:
        raise BadInputError("every mesh is far too large for the cell.")
    sides = [[each.edges[d] for each in found] for d in range(len(cell.lattice.directions))]
    allowed = np.array(
        [fitting(own, sides[cell.lattice.opposite(d)]) for d, own in enumerate(sides)]
    )
    names = [piece.name for piece in pieces]
    space = 1.0 if kit.empty_weight is None else kit.empty_weight
    if any(piece.role == "ground" for piece in pieces):
        masses = fair_shares(pieces, cell, matching)
        space = (kit.empty_weight or 0.0) / len(pieces)
        total = space + sum(masses.values())
        masses = {name: share / total for name, share in masses.items()}
        masses = shares = with_wishes(masses, kit.shares, names)
        space /= total or 1
    else:
        masses = {piece.name: piece.mesh.weight for piece in pieces if piece.cells}
        wished = with_wishes(_of_one(masses), kit.shares, names)
        shares = {
            name: wished[name] for each in kit.shares for name in each.tiles if name in wished
        }
    count = dict(zip(names, turns, strict=True))
    weights = [
        masses.get(each.piece.name, 0) / count[each.piece.name] for each in found if each.piece
    ]
    whole = np.array([[edge.through is None for edge in own] for own in sides])
    return _Rules(found, allowed, np.array([space, *weights]), allowed[:, :, 0], whole, shares)


def _of_one(masses: dict[str, float]) -> dict[str, float]:
    return {name: mass / sum(masses.values()) for name, mass in masses.items() if mass}


def _from_example(kit: Meshes, cell: Cell, pieces: Sequence[Piece], matching: Matching) -> _Rules:
    """A filling weighs as much as it occurs, times the weights of its meshes."""
    found, grids, allowed, is_enclosed, passable = lesson(kit, cell, pieces, matching)
    cells = np.concatenate([grid.ravel() for grid in grids])
    counts = np.bincount(cells[cells >= 0], minlength=len(found))
    weights = counts.astype(np.float64) * np.array(
        [np.prod([s.piece.mesh.weight for s in f.shown]) for f in found]
    )
    if counts[0]:
        # How many empty cells lie around an example says little: weigh them as an average mesh.
        used = {each.piece for each in found[1:]}
        weights[0] = (
            counts[1:].sum() / len(used) * (1 if kit.empty_weight is None else kit.empty_weight)
        )
    sides = [[each.edges[d] for each in found] for d in range(len(cell.lattice.directions))]
    ending = allowed[:, :, 0]
    if not counts[0]:
        ending = np.array([fitting(own, [found[0].edges[d]])[:, 0] for d, own in enumerate(sides)])
    inside = np.array([[edge.through is None for edge in own] for own in sides])
    if is_enclosed:
        inside = ending
    elif not cell.is_flat:
        inside[-1] = np.isin(np.arange(len(found)), np.concatenate([g[0].ravel() for g in grids]))
    masses: Counter[str] = Counter()
    for filling, count in zip(found, counts.tolist(), strict=True):
        masses[filling.piece.name if filling.piece else EMPTY] += count
    wished = with_wishes(_of_one(dict(masses)), kit.shares, [piece.name for piece in pieces])
    shares = {name: wished[name] for each in kit.shares for name in each.tiles if name in wished}
    return _Rules(found, allowed, weights, ending, inside, shares, grids, passable)


def _tiles(
    kit: Meshes, cell: Cell, found: Sequence[Filling], sockets: dict[Socket, str]
) -> list[Tile]:
    """Not "wall 1", which may well be the name of another mesh."""
    alone = Counter(each.piece for each in found)
    taken: Counter[str] = Counter()
    tiles = []
    for filling in found:
        piece, name, variant = filling.piece, EMPTY, None
        if piece is not None:
            name = piece.name
            if alone[piece] > 1 or filling.turns:
                name += f" ({360 * filling.turns // cell.corners}°)"
                variant = Variant(piece.name, filling.turns)
        taken[name] += 1
        tiles.append(
            Tile(
                name if taken[name] == 1 else f"{name} #{taken[name]}",
                reference=piece.mesh.reference if piece and filling.shown else "",
                sockets={
                    direction: sockets[edge.face.socket] + report.suffix(edge.face)
                    for direction, edge in zip(cell.lattice.directions, filling.edges, strict=True)
                },
                variant=variant,
                blank=piece is None,
                parts=[
                    Part(s.piece.name, s.turns, kit.told(s.offset.round(7))) for s in filling.shown
                ],
            )
        )
    return tiles
