"""What a model keeps of its samples, from a message that anyone may have edited."""

from dataclasses import replace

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
    require_within("samples", len(message.samples), "there are")
    require_within("cells", sum(len(grid.cells) for grid in message.samples), "the samples have")
    if not message.samples:
        raise BadInputError('it has no "samples".')
    grids = []
    for number, grid in enumerate(message.samples, 1):
        with located(f"sample {number}"):
            cells = cells_of(grid, lattice, tile_count)
            if cells.max() < 0:
                raise BadInputError("it is empty.")
            size = cells.shape[::-1][: lattice.dimensions]
            grids.append(SampleGrid(size, tuple(grid.cells), layout_named(grid.layout, lattice)))
    if message.symmetry > (most := len(sample_moves(lattice))):
        raise BadInputError(f"the symmetry must be 1 to {most}, not {message.symmetry}.")
    # Tiles that were added by hand are each like no other.
    if len(message.alike) > tile_count or max(message.alike, default=0) >= tile_count:
        raise BadInputError(f'"alike" must hold an index into the {tile_count} tiles for each.')
    alike = (*message.alike, *range(len(message.alike), tile_count)) if message.alike else ()
    return replace(from_message(Learned, message), samples=grids, alike=alike)
