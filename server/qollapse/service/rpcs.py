"""What each RPC does, whichever protocol it came by. These run in worker threads."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from google.protobuf.message import Message

from qollapse.engine.checking import check
from qollapse.engine.description import describe
from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job, job_of
from qollapse.engine.sources import remembered, resolve
from qollapse.engine.worlds import chunks
from qollapse.formats.second_reading import second_reading
from qollapse.learning.first_reading import first_reading
from qollapse.model.blanks import blank_tiles
from qollapse.model.controls import Controls
from qollapse.model.region import Region
from qollapse.service.call import Call
from qollapse.v1 import generator_pb2 as pb
from qollapse.wire.contents import content_fields
from qollapse.wire.models import model_hash, model_message
from qollapse.wire.sentences import note_message
from qollapse.wire.values import from_message, to_message

SERVICE = pb.DESCRIPTOR.services_by_name["GeneratorService"].full_name


def _job(request: pb.GenerateRequest | pb.SampleRequest, call: Call) -> Job:
    if request.controls.sketch.HasField("revises"):
        call.go_first()
    with call.reading(request.options.time_limit):
        return job_of(request)


def _generate(request: pb.GenerateRequest, call: Call) -> pb.GenerateResponse:
    call.will_use(request.method, request.backend)
    job = _job(request, call)
    (content,) = contents(job, call)
    fields: Any = content_fields(content)
    return pb.GenerateResponse(content=fields, model_hash=model_hash(job.model))


def _sample(request: pb.SampleRequest, call: Call) -> Iterator[pb.SampleResponse]:
    call.will_use(request.method, request.backend)
    call.endless, call.batched = request.count == 0, request.batched
    job = _job(request, call)
    unsent_hash = [model_hash(job.model)]

    def response(**event: Any) -> pb.SampleResponse:
        return pb.SampleResponse(model_hash=unsent_hash.pop() if unsent_hash else "", **event)

    if request.progress:
        call.on_progress = lambda fraction, message: call.interject(
            response(progress=pb.Progress(fraction=fraction, message=message))
        )
    for content in contents(job, call):
        fields = content_fields(content)
        yield response(batch=[fields]) if request.batched else response(content=fields)


def _generate_chunks(
    request: pb.GenerateChunksRequest, call: Call
) -> Iterator[pb.GenerateChunksResponse]:
    call.will_use(request.method, request.backend)
    call.go_first()
    return chunks(request, call)


def _learn(request: pb.LearnRequest, call: Call) -> pb.LearnResponse:
    with call.heeded():
        model = resolve(request.model)
    if request.world_version == 1:
        model = remembered(first_reading(model))
    elif request.world_version == 2:
        model = remembered(second_reading(model))
    return pb.LearnResponse(
        model=model_message(model), model_hash=model_hash(model), blanks=blank_tiles(model)
    )


def _check(request: pb.CheckRequest, call: Call) -> pb.CheckResponse:
    with call.heeded():
        model = resolve(request.model)
    region = from_message(Region, request.region)
    findings = check(model, region, from_message(Controls, request.controls), call)
    return pb.CheckResponse(
        tiles=model.names,
        problems=[to_message(finding, pb.Finding) for finding in findings],
        model_hash=model_hash(model),
        notes=map(note_message, model.notes),
    )


def _describe(request: pb.DescribeRequest, call: Call) -> pb.DescribeResponse:
    response = pb.DescribeResponse()
    response.CopyFrom(describe())
    response.backends[:] = filter(call.devices.allows, list(response.backends))
    return response


class Rpc(NamedTuple):
    name: str
    request: type[Message]
    answer: Callable[[Any, Call], Any]
    streams: bool = False


RPCS = (
    Rpc("Generate", pb.GenerateRequest, _generate),
    Rpc("Sample", pb.SampleRequest, _sample, streams=True),
    Rpc("GenerateChunks", pb.GenerateChunksRequest, _generate_chunks, streams=True),
    Rpc("Learn", pb.LearnRequest, _learn),
    Rpc("Check", pb.CheckRequest, _check),
    Rpc("Describe", pb.DescribeRequest, _describe),
)
