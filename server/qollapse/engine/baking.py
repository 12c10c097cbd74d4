"""Write a range of chunks to a folder. What an earlier bake finished is kept."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

from qollapse.engine import pools
from qollapse.engine.baked_folder import BakedFolder, chunk_file
from qollapse.engine.worlds import chunks, settings_of
from qollapse.model.errors import BackendError, BadInputError, QollapseError, listing
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.model.topology import size_text
from qollapse.v1.generator_pb2 import ChunkPosition, GenerateChunksRequest, ModelSource
from qollapse.wire.models import model_message

Position = tuple[int, ...]
File = tuple[Position, bytes]

_BATCH_CELLS = {"wfc": 2**17, "guided": 2**13}
"""Neighbouring chunks share blocks, so a worker takes many at once."""
_LONGEST_BATCH_SIDE = 16
_DECIDING = ("lattice", "rules", "patterns", "controls", "region")
_DECIDING_OF_SAMPLES = ("samples", "symmetry", "periodic", "unmirrored", "edges")


class Baked(NamedTuple):
    world: GenerateChunksRequest
    written: int
    kept: int
    notes: Sequence[Note]


def bake(
    request: GenerateChunksRequest,
    first: Sequence[int],
    counts: Sequence[int],
    folder: BakedFolder,
    run: Run,
    advance: Callable[[int], None],
    cluster: str = "",
    workers: int = 0,
) -> Baked:
    """`advance` is told of chunks that are done. 0 workers stands for one on each core."""
    world = _world_for(folder, request)
    notes = settings_of(world)[1].notes
    ranges = _ranges(world, first, counts)
    list(chunks(world, run))  # A world that cannot exist is refused before anything is written.
    if folder.world is not None and world.method != "wfc":
        _require_repeated(folder, world, run)
    sides = _batch_sides(world, ranges)
    batch_count = math.prod(-(-len(each) // side) for each, side in zip(ranges, sides, strict=True))
    workers = min(workers or pools.cores(), batch_count)
    written = 0

    def missing() -> Iterator[list[Position]]:
        for batch in _batches(ranges, sides):
            wanted = [at for at in batch if not folder.holds(at, math.prod(world.size))]
            advance(len(batch) - len(wanted))
            if wanted:
                yield wanted

    def store(files: Iterable[File]) -> None:
        nonlocal written
        if folder.world is None:
            folder.begin(world)
        for at, data in files:
            folder.add(at, data)
            written += 1
            advance(1)

    if cluster or workers > 1:
        with pools.cluster(cluster, run) if cluster else pools.processes(workers) as pool:
            store(_side_by_side(pool, world, missing()))
    else:
        store(file for batch in missing() for file in _files(world, batch, run))
    folder.tidy()
    return Baked(world, written, math.prod(map(len, ranges)) - written, notes)


def _world_for(folder: BakedFolder, request: GenerateChunksRequest) -> GenerateChunksRequest:
    """A seed or a version that is left out is the folder's."""
    if folder.world is None:
        return _spelled_out(request)
    there = _spelled_out(folder.world)
    wanted = GenerateChunksRequest(seed=there.seed, world_version=there.world_version)
    wanted.MergeFrom(request)
    world = _spelled_out(wanted)
    if _essence(world) == _essence(there):
        world.model.CopyFrom(there.model)
    there.options.ClearField("time_limit")
    if world.options.HasField("time_limit"):
        there.options.time_limit = world.options.time_limit
    fields = world.DESCRIPTOR.fields_by_name
    if changed := [name for name in fields if getattr(world, name) != getattr(there, name)]:
        folder.give_up(f"holds a world that differs in {listing(changed)}")
        return _spelled_out(request)
    if request.options.bank:
        world.options.bank = request.options.bank
    return world


def _essence(world: GenerateChunksRequest) -> list[object]:
    """What of its model decides a world. A later release may draw it otherwise, and say more."""
    model, learned = world.model.inline, world.model.inline.learned
    parts: list[object] = [getattr(model, name) for name in _DECIDING]
    parts += [getattr(learned, name) for name in _DECIDING_OF_SAMPLES]
    parts += [(tile.name, tile.variant, tile.counterparts) for tile in model.tiles]
    if world.world_version > 2:
        parts += [learned.entities, learned.areas, learned.play, learned.alike]
        parts += [tile.words for tile in model.tiles]
    return parts


def _require_repeated(folder: BakedFolder, world: GenerateChunksRequest, run: Run) -> None:
    """A quantum world repeats only with the same releases, so one of its chunks is made again."""
    for at, cells in itertools.islice(folder.chunks(), 1):
        request = GenerateChunksRequest(chunks=[ChunkPosition(at=at)])
        request.MergeFrom(world)
        if next(chunks(request, run)).content.cells != cells:
            folder.give_up("holds a quantum world that this release does not repeat")


def _spelled_out(request: GenerateChunksRequest) -> GenerateChunksRequest:
    """The same world with its model inline, and nothing left to a default that could change."""
    job, terrain, version = settings_of(request)
    world = GenerateChunksRequest(
        model=ModelSource(inline=model_message(job.model)),
        size=terrain.size,
        controls=request.controls if request.controls.ByteSize() else None,
        method=job.method,
        backend=job.backend,
        seed=job.seed,
        world_version=version,
        endless=terrain.endless,
        layout=terrain.layout,
        places=request.places,
    )
    for name in ("max_qubits", "time_limit", "likeness", "biome_size", "entities"):
        if request.options.HasField(name):
            setattr(world.options, name, getattr(request.options, name))
    return world


def _ranges(
    world: GenerateChunksRequest, first: Sequence[int], counts: Sequence[int]
) -> list[range]:
    from qollapse.world.world import position

    if min(counts) < 1:
        raise BadInputError(f"the range is {size_text(counts)} chunks: each side needs at least 1.")
    _, terrain, _ = settings_of(world)
    low = position(terrain, first or (0,) * len(terrain.size))
    last = (a + count - 1 for a, count in zip((*low, 0), (*counts, 1), strict=False))
    high = position(terrain, tuple(last))
    return [range(a, b + 1) for a, b in zip(low, high, strict=True)]


def _batch_sides(world: GenerateChunksRequest, ranges: Sequence[range]) -> list[int]:
    """In chunks. A batch is as near to a cube of cells as the range allows."""
    sides = [1] * len(ranges)
    while 2 * math.prod(sides) * math.prod(world.size) <= _BATCH_CELLS[world.method]:
        room = [
            a for a, side in enumerate(sides) if side < min(len(ranges[a]), _LONGEST_BATCH_SIDE)
        ]
        if not room:
            break
        sides[min(room, key=lambda axis: sides[axis] * world.size[axis])] *= 2
    return sides


def _batches(
    ranges: Sequence[range], sides: Sequence[int], *fixed: range
) -> Iterator[list[Position]]:
    """Lazily, as a range may be vast."""
    if not ranges:
        yield list(itertools.product(*fixed))
        return
    for start in range(0, len(ranges[0]), sides[0]):
        yield from _batches(ranges[1:], sides[1:], *fixed, ranges[0][start : start + sides[0]])


def _side_by_side(
    pool: pools.Pool, world: GenerateChunksRequest, batches: Iterator[list[Position]]
) -> Iterator[File]:
    """Files are written here, so a cluster's workers need not share a disk."""
    message = world.SerializeToString()
    pending: set[Future[list[File]]] = set()
    while True:
        try:
            for batch in itertools.islice(batches, 2 * pool.workers - len(pending)):
                pending.add(pool.executor.submit(_work, message, batch))
            if not pending:
                return
            done, pending = wait(pending, 0.5, FIRST_COMPLETED)
            files = [file for future in done for file in future.result()]
        except QollapseError:
            raise
        except Exception as error:
            cause = str(error)[:200].rstrip(".") or type(error).__name__
            raise BackendError(
                f"the workers failed or were lost ({cause}). Run the same command again to go on."
            ) from None
        yield from files


def _work(message: bytes, batch: Sequence[Position]) -> list[File]:
    return list(_files(GenerateChunksRequest.FromString(message), batch, Run()))


def _files(world: GenerateChunksRequest, batch: Sequence[Position], run: Run) -> Iterator[File]:
    request = GenerateChunksRequest(chunks=[ChunkPosition(at=at) for at in batch])
    request.MergeFrom(world)
    return ((tuple(response.at), chunk_file(response)) for response in chunks(request, run))
