"""A kit becomes a model."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning.kits import choosing, measuring, report, sorting, variants
from qollapse.learning.kits.buildings.model import town_model
from qollapse.learning.kits.cells import Cell, flattened, stacking_cell
from qollapse.learning.kits.fillings import Filling, without_forbidden
from qollapse.learning.kits.matching import Matching, Socket
from qollapse.learning.kits.meshes import Meshes
from qollapse.learning.kits.pieces import Piece, ground_piece, laid_out, standing_piece
from qollapse.learning.kits.rules import by_example, by_sides
from qollapse.learning.kits.shares import ROAD_SHARE
from qollapse.learning.kits.spacing import alongside
from qollapse.learning.kits.tiles import Label, named_tiles, paired_rules
from qollapse.model.arrays import Bools
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.local import Border
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, unknown
from qollapse.model.kit import StandIn
from qollapse.model.model import FORMAT_VERSION, Model
from qollapse.model.region import Region
from qollapse.model.samples import Learned, SampleGrid
from qollapse.model.tiles import Part
from qollapse.model.wishes import Share

# What to fill where a request does not say: enough to show what a kit can do.
_SIZES = {2: (16, 16), 3: (8, 8, 4)}


def kit_model(kit: Meshes) -> Model:
    """A grid of one mesh to a cell was sorted by whoever made it, so all of that is used."""
    if kit.example:
        return _with_example(sorting.with_groups(kit))
    if kit.one_per_cell:
        cell, pieces = laid_out(kit)
        return _from_pieces(kit, cell, pieces, Matching(kit, cell, pieces))
    return _without_example(sorting.with_groups(kit))


def _without_example(kit: Meshes) -> Model:
    unused = choosing.set_aside(kit)
    if len(unused) == len(kit.meshes):
        raise BadInputError("every mesh is switched off. Switch some on.")
    kit = sorting.with_kinds(kit, stacking_cell(_without(kit, unused)).size[0])
    cell, pieces = laid_out(_without(kit, unused))
    matching = Matching(kit, cell, pieces)
    warnings = choosing.needs_example(kit, pieces, matching)
    if loose := choosing.loose_pieces(pieces, matching, cell):
        pieces = [piece for piece in pieces if piece.name not in loose]
        matching = Matching(kit, cell, pieces)
    model = _from_pieces(kit, cell, pieces, matching)
    return report.with_every_piece(model, kit, unused | loose, {}, warnings)


def _with_example(kit: Meshes) -> Model:
    """Only the example's meshes are measured, and make tiles. The others are their variants."""
    shown, names = {each.mesh for each in kit.example}, [mesh.name for mesh in kit.meshes]
    for name in sorted(shown.difference(names)):
        raise unknown("mesh in the example", name, names)
    unused = {name: "not-in-example" for name in names if name not in shown}
    measured = measuring.with_width(_without(kit, unused))
    cell = stacking_cell(measured)
    kit = sorting.with_kinds(replace(kit, cell_size=measured.cell_size), cell.size[0])
    flat = flattened(cell, [mesh.shape for mesh in measured.meshes], 0)
    stand_ins = variants.stand_ins(kit, flat)
    whole = _weighed(kit, stand_ins)
    storey = measuring.storey(whole, cell.size[0]) if cell.corners == 4 else 0
    model = None
    if kit.lattice == "cube" or (storey and not kit.lattice):
        size = (*cell.size[:2].tolist(), kit.cell_size[2] or storey)
        whole = replace(whole, lattice="cube", cell_size=size)
        model = town_model(whole, stacking_cell(_without(whole, unused)))
    elif not kit.lattice:
        whole = replace(whole, lattice=flat.lattice.name)
    if model is None:
        cell, pieces = laid_out(_without(whole, unused))
        pieces += _spare(whole, cell, pieces, stand_ins)
        model = _from_pieces(whole, cell, pieces, Matching(whole, cell, pieces))
    used = {each.mesh for own in stand_ins.values() for each in own}
    used |= {part.mesh for tile in model.tiles for part in tile.parts}
    unused = {name: "prop" if name in shown else "not-in-example" for name in set(names) - used}
    unused |= {mesh.name: "off" for mesh in kit.meshes if mesh.used is False}
    return report.with_every_piece(model, kit, unused, stand_ins, ())


def _spare(
    kit: Meshes, cell: Cell, pieces: Sequence[Piece], stand_ins: Mapping[str, Sequence[StandIn]]
) -> list[Piece]:
    """What a small flat example may lack: the kit's bends and junctions of its walls and its roads,
    and the barest ground."""
    heights = [p.mesh.shape.size[2] for p in pieces if p.mesh.kind == "wall"]
    has_road = any(piece.mesh.kind == "road" for piece in pieces)
    taken = {piece.name for piece in pieces} | {e.mesh for own in stand_ins.values() for e in own}
    groups, found = {"", *(piece.mesh.group for piece in pieces)}, []
    for mesh in kit.meshes if cell.is_flat else ():
        size = mesh.shape.size
        is_wide = cell.size[0] / 2 < size[:2].min() and size[:2].max() < 1.3 * cell.size[0]
        if mesh.name in taken or not mesh.weight or mesh.group not in groups or not is_wide:
            continue
        if mesh.kind == "wall" and np.isclose(size[2], heights, 0.02).any():
            found.append(standing_piece(mesh, cell, kit))
        elif mesh.kind in ("road", "ground") and has_road:
            found += filter(None, [ground_piece(mesh, cell, kit)])
    return sorted(found, key=lambda piece: len(piece.name))


def _without(kit: Meshes, unused: Mapping[str, str]) -> Meshes:
    return replace(kit, meshes=[mesh for mesh in kit.meshes if mesh.name not in unused])


def _weighed(kit: Meshes, stand_ins: Mapping[str, Sequence[StandIn]]) -> Meshes:
    """The weight of a mesh that has variants counts among those, and not for its tiles."""
    meshes = [
        replace(
            mesh, weight=1.0 if mesh.name in stand_ins else mesh.weight * (mesh.used is not False)
        )
        for mesh in kit.meshes
    ]
    return replace(kit, meshes=meshes)


def _from_pieces(kit: Meshes, cell: Cell, pieces: Sequence[Piece], matching: Matching) -> Model:
    """It has a tile for empty space only if that can occur."""
    rules = (by_example if kit.example else by_sides)(kit, cell, pieces, matching)
    allowed = without_forbidden(rules.allowed, rules.fillings, cell, matching)
    sockets = report.socket_names(pieces, matching)
    first = 0 if rules.weights[0] or any((each == 0).any() for each in rules.samples) else 1
    tiles = named_tiles(list(_labels(kit, cell, rules.fillings[first:], sockets)), cell)
    names = [tile.name for tile in tiles]

    def borders(fits: Bools) -> list[Border]:
        return [
            Border([name for name, own in zip(names, row, strict=True) if own], [direction])
            for direction, row in zip(cell.lattice.directions, fits[:, first:], strict=True)
        ]

    def network(way: Socket) -> Iterator[Connected]:
        """Tiles are joined more gently than sockets, and that is enough where ways keep apart."""
        has_way = [way in each.sockets for each in rules.fillings]
        yield Connected(list(itertools.compress(names, has_way[first:])))
        if (allowed & alongside(rules.fillings, way)).any():
            yield Connected(sockets=[sockets[way]])

    paired = paired_rules(tiles, allowed[:, first:, first:], rules.weights[first:], cell)
    joined = [names[each - first] for each in rules.joined]
    shares = [([name], share) for name, share in rules.shares.items()]
    if rules.roads:
        shares.append(([names[each - first] for each in rules.roads], ROAD_SHARE))
    samples = [
        SampleGrid(
            grid.shape[::-1][: cell.lattice.dimensions],
            np.where(grid < 0, grid, grid - first).ravel().tolist(),
            "plain",
        )
        for grid in rules.samples
    ]
    described = report.described(kit, cell, pieces, matching, sockets, borders(rules.ending))
    return Model(
        tiles,
        [replace(rule, factors=rules.factors.get(n, ())) for n, rule in enumerate(paired, first)],
        cell.lattice.name,
        controls=Controls(
            borders=[each for each in borders(rules.outermost) if 0 < len(each.tiles) < len(names)],
            connected=[Connected(joined)] * bool(joined)
            + [each for way in rules.joined_ways for each in network(way)],
            shares=[Share(own, round(share, 5)) for own, share in shares],
        ),
        region=Region(_SIZES[cell.lattice.dimensions]),
        version=FORMAT_VERSION,
        learned=Learned(samples) if samples else None,
        notes=list(report.notes(cell, pieces, matching)),
        kit=replace(described, town=rules.town),
    )


def _labels(
    kit: Meshes, cell: Cell, found: Sequence[Filling], sockets: dict[Socket, str]
) -> Iterator[Label]:
    for filling in found:
        yield Label(
            filling.piece.mesh if filling.piece else None,
            filling.turns,
            [sockets[edge.face.socket] + report.suffix(edge.face) for edge in filling.edges],
            [
                Part(s.piece.name, s.turns, kit.told(s.offset.round(7)), s.angle)
                for s in filling.shown
            ],
        )
