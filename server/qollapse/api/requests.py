"""The API's arguments as requests without their model, whoever is to answer them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from qollapse.api.arguments import (
    axes_of,
    options_of,
    region_and_controls,
    require_known,
    understood,
)
from qollapse.api.existing import existing_of
from qollapse.api.options import GenerateArguments, ProblemArguments, WorldArguments
from qollapse.engine.banks import is_bank, named_bank
from qollapse.engine.jobs import seed_or_drawn
from qollapse.formats.files import read_whole
from qollapse.model.errors import BadInputError, located
from qollapse.model.model import Model
from qollapse.v1 import content_pb2
from qollapse.v1 import generator_pb2 as pb
from qollapse.wire.values import fill, to_message


def sample_request(
    model: Model, count: int | None, arguments: Mapping[str, Any], start: int = 0
) -> pb.SampleRequest:
    require_known(arguments, GenerateArguments)
    request = pb.SampleRequest()
    _set_problem(request, model, arguments)
    with understood("count"):
        if count is not None and count < 1:
            raise BadInputError(f"the count must be at least 1, not {count}.")
        request.count = count or 0
    with understood("start"):
        request.start = start
    _set_method(request, arguments)
    return request


def check_request(model: Model, arguments: Mapping[str, Any]) -> pb.CheckRequest:
    require_known(arguments, ProblemArguments)
    request = pb.CheckRequest()
    _set_problem(request, model, arguments)
    return request


def chunks_request(
    model: Model, at: Iterable[Sequence[int]], size: Sequence[int], arguments: Mapping[str, Any]
) -> pb.GenerateChunksRequest:
    require_known(arguments, WorldArguments)
    request = pb.GenerateChunksRequest()
    controls = to_message(region_and_controls(model, arguments, True)[1], content_pb2.Controls)
    if controls.ByteSize():
        request.controls.CopyFrom(controls)
    _set_method(request, arguments)
    with understood("size"):
        request.size.extend(size)
    with understood("at, a list of chunk coordinates,"):
        request.chunks.extend(pb.ChunkPosition(at=list(position)) for position in at)
    with understood("endless"):
        request.endless.extend(axes_of(arguments.get("endless")))
    with understood("world_version"):
        request.world_version = arguments.get("world_version") or 0
    with understood("places"):
        places = arguments.get("places") or ()
        for first, drawn in places.items() if isinstance(places, Mapping) else places:
            sides, existing = existing_of(model, drawn, "existing")
            content = to_message(existing, content_pb2.Existing)
            request.places.add(at=first, size=sides, content=content)
    request.layout = arguments.get("layout") or ""
    return request


def _set_problem(
    request: pb.SampleRequest | pb.CheckRequest, model: Model, arguments: Mapping[str, Any]
) -> None:
    region, controls = region_and_controls(model, arguments, False)
    fill(request.region, region)
    fill(request.controls, controls)


def _set_method(
    request: pb.SampleRequest | pb.GenerateChunksRequest, arguments: Mapping[str, Any]
) -> None:
    for name in ("method", "backend"):
        with understood(name):
            setattr(request, name, arguments.get(name) or "")
    if arguments.get("seed") is not None:
        with understood("seed"):
            request.seed = seed_or_drawn(arguments["seed"])
    request.options.CopyFrom(to_message(options_of(arguments), pb.Options))
    # A bank's bytes travel in the request, which names it by their hash.
    if is_bank(request.backend):
        if not (path := request.backend.partition(":")[2]):
            raise BadInputError("name the bank's file in the backend, as in bank:maps.qbank.")
        request.options.bank = read_whole(Path(path).expanduser())
        with located(Path(path).name):
            request.backend, _ = named_bank(request.options.bank)
