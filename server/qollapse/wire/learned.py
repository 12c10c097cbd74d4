"""What a model keeps of its samples, from a message that anyone may have edited."""

from collections.abc import Sequence
from dataclasses import replace

from qollapse.learning.entities import checked
from qollapse.learning.symmetry import sample_moves
from qollapse.model.errors import BadInputError, located
from qollapse.model.lattice import Lattice, layout_named
from qollapse.model.limits import require_within
from qollapse.model.samples import Learned, SampleGrid
from qollapse.v1 import content_pb2
from qollapse.wire.samples import cells_of
from qollapse.wire.values import from_message


def learned_of(message: content_pb2.Learned, lattice: Lattice, tile_count: int) -> Learned:
    if lattice.name == "graph":
        raise BadInputError("samples need a square, hex or cube lattice.")
    if not message.samples:
        raise BadInputError('it has no "samples".')
    grids = _grids(message.samples, lattice, tile_count)
    for number, grid in enumerate(grids, 1):
        if max(grid.cells) < 0:
            raise BadInputError(f"sample {number}: it is empty.")
    for drawing in message.drawn:
        with located('"drawn"'):
            if not 0 < drawing.tiles <= tile_count or len(message.drawn) > 2:
                raise BadInputError(f"it has one or two entries, with 1 to {tile_count} tiles.")
            _grids(drawing.samples or message.samples, lattice, drawing.tiles)
    if message.symmetry > (most := len(sample_moves(lattice))):
        raise BadInputError(f"the symmetry must be 1 to {most}, not {message.symmetry}.")
    # Tiles that were added by hand are each like no other.
    if len(message.alike) > tile_count or max(message.alike, default=0) >= tile_count:
        raise BadInputError(f'"alike" must hold an index into the {tile_count} tiles for each.')
    alike = (*message.alike, *range(len(message.alike), tile_count)) if message.alike else ()
    learned = from_message(Learned, message)
    entities = checked(learned.entities, learned.areas, [grid.size for grid in grids])
    return replace(learned, samples=grids, alike=alike, entities=entities)


def _grids(
    messages: Sequence[content_pb2.SampleGrid], lattice: Lattice, tile_count: int
) -> list[SampleGrid]:
    require_within("samples", len(messages), "there are")
    require_within("cells", sum(len(grid.cells) for grid in messages), "the samples have")
    grids = []
    for number, grid in enumerate(messages, 1):
        with located(f"sample {number}"):
            size = cells_of(grid, lattice, tile_count).shape[::-1][: lattice.dimensions]
            grids.append(SampleGrid(size, tuple(grid.cells), layout_named(grid.layout, lattice)))
    return grids
