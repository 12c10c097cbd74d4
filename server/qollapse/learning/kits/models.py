"""A kit becomes a model."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.kits import report
from qollapse.learning.kits.cells import Cell
from qollapse.learning.kits.fillings import Filling, without_forbidden
from qollapse.learning.kits.matching import Matching, Socket
from qollapse.learning.kits.meshes import Meshes
from qollapse.learning.kits.pieces import laid_out
from qollapse.learning.kits.rules import EMPTY, by_example, by_sides
from qollapse.learning.pairs import pair_rules
from qollapse.model.arrays import Bools
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.local import Border
from qollapse.model.controls import Controls
from qollapse.model.model import FORMAT_VERSION, Model
from qollapse.model.samples import Learned, SampleGrid
from qollapse.model.tiles import Part, Tile, Variant
from qollapse.model.wishes import Share


def kit_model(kit: Meshes) -> Model:
    """It has a tile for empty space only if that can occur."""
    cell, pieces = laid_out(kit)
    matching = Matching(kit, cell, pieces)
    rules = (by_example if kit.example else by_sides)(kit, cell, pieces, matching)
    allowed = without_forbidden(rules.allowed, rules.fillings, cell, matching)
    sockets = report.socket_names(pieces, matching)
    first = 0 if rules.weights[0] or any((each == 0).any() for each in rules.samples) else 1
    tiles = _tiles(kit, cell, rules.fillings[first:], sockets)
    names = [tile.name for tile in tiles]

    def borders(fits: Bools) -> list[Border]:
        return [
            Border([name for name, own in zip(names, row, strict=True) if own], [direction])
            for direction, row in zip(cell.lattice.directions, fits[:, first:], strict=True)
        ]

    paired = pair_rules(names, allowed[:, first:, first:], rules.weights[first:], cell.lattice)
    joined = [names[each - first] for each in rules.joined]
    samples = [
        SampleGrid(
            grid.shape[::-1][: cell.lattice.dimensions],
            np.where(grid < 0, grid, grid - first).ravel().tolist(),
            "plain",
        )
        for grid in rules.samples
    ]
    return Model(
        tiles,
        [replace(rule, factors=rules.factors.get(n, ())) for n, rule in enumerate(paired, first)],
        cell.lattice.name,
        controls=Controls(
            borders=[each for each in borders(rules.outermost) if 0 < len(each.tiles) < len(names)],
            connected=[Connected(joined)] if joined else [],
            shares=[Share([name], round(share, 5)) for name, share in rules.shares.items()],
        ),
        version=FORMAT_VERSION,
        learned=Learned(samples) if samples else None,
        notes=list(report.notes(kit, cell, pieces, matching)),
        kit=report.described(kit, cell, pieces, matching, sockets, borders(rules.ending)),
    )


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
