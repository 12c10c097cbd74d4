"""From a request to the verified chunks of an endless world."""

import time
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from qollapse.engine import generation
from qollapse.engine.jobs import Job
from qollapse.engine.sources import resolve
from qollapse.formats.second_reading import second_reading
from qollapse.learning.first_reading import first_reading
from qollapse.model.content import Content
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.memory import remembered
from qollapse.model.model import Model
from qollapse.model.run import Run
from qollapse.model.task import Options
from qollapse.v1 import content_pb2, generator_pb2
from qollapse.v1.generator_pb2 import GenerateChunksRequest, GenerateChunksResponse
from qollapse.wire.models import model_hash
from qollapse.wire.values import from_message, to_message
from qollapse.world import VERSIONS

if TYPE_CHECKING:
    from qollapse.world.layers import Solver
    from qollapse.world.terrain import Terrain
    from qollapse.world.world import World


def chunks(request: GenerateChunksRequest, run: Run) -> Iterator[GenerateChunksResponse]:
    """In the order asked for. A request without chunks only checks that the world can exist."""
    from qollapse.world.world import position

    with run.reading(request.options.time_limit):
        # Not the world's own model: clients name the model by this hash in their other calls too.
        asked_for = model_hash(resolve(request.model))
    job, terrain, version = settings_of(request)
    positions = [position(terrain, each.at) for each in request.chunks]
    assert job.seed is not None
    warm_up(run, version)
    run.start_clock(job.time_limit)
    terrain.background(run)
    run.carry()
    solver = _solver(job, terrain, run)
    name = terrain.token, job.seed, job.method, job.backend, job.options.max_qubits
    world = _world(job, terrain, solver, name, run)
    for at in positions:
        run.start_clock(job.time_limit)
        run.check()
        started = time.perf_counter()
        draft, faults = world.chunk(at, run)
        draft.stats.milliseconds = 1000 * (time.perf_counter() - started)
        start = world.start(run)
        run.check()
        content = Content(
            tiles=job.model.names,
            size=terrain.size,
            cells=draft.cells,
            valid=not len(faults),
            violations=faults.tolist(),
            seed=job.seed,
            method=job.method,
            backend=job.backend,
            stats=draft.stats,
            lattice=job.model.lattice,
            layout=terrain.layout,
            notes=[*terrain.notes, *draft.notes],
            provenance=draft.provenance,
            entities=draft.entities,
            areas=draft.areas,
            route=world.route(at, run),
        )
        yield GenerateChunksResponse(
            at=at,
            content=to_message(content, content_pb2.Content),
            world_version=version,
            model_hash=asked_for,
            endless=terrain.endless if version > 1 else (),
            start=start,
        )


def settings_of(request: GenerateChunksRequest) -> tuple[Job, "Terrain", int]:
    """The world's method and seed, its terrain and its version, checked and with their defaults."""
    version = request.world_version or VERSIONS[-1]
    if version not in VERSIONS:
        raise BadInputError(
            f"the world has version {version}, and this Qollapse makes versions up to "
            f"{VERSIONS[-1]}. Upgrade Qollapse."
        )
    model = resolve(request.model)
    job = Job(
        {1: first_reading, 2: second_reading}.get(version, lambda same: same)(model),
        method=request.method,
        backend=request.backend,
        seed=request.seed if request.HasField("seed") else None,
        options=from_message(Options, request.options),
    )
    _require_repeatable(job)
    _require_version(job, request, version)
    controls = request.controls.SerializeToString()
    size, endless = tuple(request.size), tuple(request.endless)
    likeness = job.options.likeness if job.method == "wfc" else 0.0
    places = tuple(each.SerializeToString() for each in request.places)
    wishes = _Wishes(version, likeness, job.options.biome_size, job.method == "wfc", places)
    return job, _terrain(job.model, size, endless, request.layout, controls, wishes), version


def warm_up(run: Run | None = None, version: int = VERSIONS[-1]) -> None:
    """Load the world generator, and compile it if that was never done. The run is told of that."""
    from qollapse.world.warming import warm

    warm(run or Run(), version)


def _require_repeatable(job: Job) -> None:
    if job.method not in ("wfc", "guided"):
        raise BadInputError(
            f'an endless world needs the method "wfc" or "guided": {job.method} does not '
            "propagate, so its chunks would not fit their neighbours."
        )
    if job.backend.startswith("ibm"):
        raise BadInputError(
            "a real device cannot make an endless world, since it never measures the same twice. "
            "Measure a bank on it with qollapse bank, and draw the world from that."
        )
    if job.method == "guided" and job.options.on_invalid != "retry":
        raise BadInputError('a guided world takes only the on-invalid policy "retry".')
    if job.options.record_circuits:
        raise BadInputError("a world does not record circuits: each serves several chunks.")


def _require_version(job: Job, request: GenerateChunksRequest, version: int) -> None:
    asked = {
        "likeness": job.options.likeness,
        "biomes": job.options.biome_size,
        "a route": request.controls.routes or job.model.controls.routes,
    }
    later = {
        "hand-made places": request.places,
        "play": request.controls.HasField("play") and request.controls.play.mode != "off",
    }
    for name in filter((asked | later).get, asked | later):
        if version < (least := 3 if name in later else 2):
            raise BadInputError(f"for {name}, an endless world needs the world version {least}.")
        if job.method != "wfc":
            raise BadInputError(f'for {name}, an endless world needs the method "wfc".')


class _Wishes(NamedTuple):
    version: int
    likeness: float | None
    biome_size: int | None
    classical: bool
    places: tuple[bytes, ...]


@remembered
def _terrain(
    model: Model,
    size: tuple[int, ...],
    endless: tuple[str, ...],
    layout: str,
    controls: bytes,
    wishes: _Wishes,
) -> "Terrain":
    from qollapse.world.living.places import Place
    from qollapse.world.living.terrain import LivingTerrain
    from qollapse.world.quilting.terrain import QuiltedTerrain
    from qollapse.world.terrain import Terrain

    own = from_message(Controls, content_pb2.Controls.FromString(controls))
    first = model, size, endless, layout, own
    if wishes.version == 1:
        return Terrain(*first)
    if wishes.version == 2:
        return QuiltedTerrain(*first, wishes.likeness, wishes.biome_size)
    places = [from_message(Place, generator_pb2.Place.FromString(each)) for each in wishes.places]
    return LivingTerrain(*first, wishes.likeness, wishes.biome_size, places, wishes.classical)


def _world(job: Job, terrain: "Terrain", solver: "Solver", name: Hashable, run: Run) -> "World":
    from qollapse.world.living.terrain import LivingTerrain
    from qollapse.world.living.world import LivingWorld
    from qollapse.world.world import World

    assert job.seed is not None
    if isinstance(terrain, LivingTerrain):
        return LivingWorld(terrain, job.seed, solver, name, run, job.options.entities is not False)
    return World(terrain, job.seed, solver, name, run)


def _solver(job: Job, terrain: "Terrain", run: Run) -> "Solver":
    if job.method == "wfc":
        assert job.seed is not None
        return terrain.solver(job.seed)
    from qollapse.world.guided import GuidedSolver

    generation.warm_up(run, blueprints=False)
    return GuidedSolver(terrain.section, job.options, job.backend)
