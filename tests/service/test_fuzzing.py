"""Whatever a request holds, the answer is a result or our own error, and the sidecar lives on."""

import json

import grpc
import pytest
from google.protobuf.json_format import MessageToDict, ParseDict
from hypothesis import given, settings
from hypothesis import strategies as st

from qollapse.v1 import content_pb2
from qollapse.v1 import generator_pb2 as pb
from tests.service.messages import messages, values
from tests.support.calls import SERVICE, SMALL, Connect, RefusedError, ask, refusal

OUR_KINDS = {"bad-input", "too-large", "unknown-model", "impossible", "not-found"}
TWO_TILES = {
    "tiles": [{"name": "a"}, {"name": "air"}],
    "rules": [
        {"tile": "a", "neighbors": [{"directions": ["east"], "tiles": ["air"]}]},
        {"tile": "air"},
    ],
}
SOUND = [
    {"model": {"inline": TWO_TILES}, "region": {"size": [3, 2]}},
    {"model": {"preset": "pipes"}, "region": {"size": [2, 2]}},
    {"model": {"preset": "skyline"}, "region": {"size": [2, 2, 2]}},
    {
        "model": {
            "samples": {
                "tiles": TWO_TILES["tiles"],
                "grids": [{"size": [3, 2], "cells": [0, 1, 1, 1, 1, 0]}],
            },
            "reading": {"patternSize": 2, "periodicSample": True},
        },
        "region": {"size": [3, 3]},
    },
]


@st.composite
def changed(draw, message):
    """A sound request in which one part, at any depth, has been replaced."""
    part = message
    while True:
        field = draw(st.sampled_from(list(part.DESCRIPTOR.fields)))
        inner = getattr(part, field.name)
        if not field.message_type or field.message_type.GetOptions().map_entry:
            break
        if field.is_repeated and not inner:
            break
        part = draw(st.sampled_from(list(inner))) if field.is_repeated else inner
    part.ClearField(field.name)
    part.MergeFrom(type(part)(**{field.name: draw(values(field))}))
    return message


def answered(sidecar, rpc, body):
    try:
        ask(Connect(sidecar.http), rpc, body, seconds=60)
    except RefusedError as error:
        assert error.failure.get("kind") in OUR_KINDS, error


def hurried(request):
    if not 0 < request.options.time_limit < 1:
        request.options.time_limit = 1
    return MessageToDict(request)


@pytest.fixture(autouse=True)
def the_next_request_is_answered(sidecar):
    yield
    assert ask(Connect(sidecar.http), "Generate", SMALL)["content"]["valid"]


@settings(max_examples=300)
@given(
    st.sampled_from(SOUND), st.sampled_from(["wfc", "cwfc", "qwfc", "hwfc", "guided"]), st.data()
)
def test_generate_survives_any_change_to_a_request(sidecar, body, method, data):
    request = ParseDict(body | {"method": method, "seed": 1}, pb.GenerateRequest())
    answered(sidecar, "Generate", hurried(data.draw(changed(request))))


@settings(max_examples=100)
@given(st.sampled_from(SOUND), st.data())
def test_chunks_survive_any_change_to_a_request(sidecar, body, data):
    size = [4] * len(body["region"]["size"])
    world = {"model": body["model"], "size": size, "seed": 1, "chunks": [{"at": [0, 0]}]}
    request = ParseDict(world, pb.GenerateChunksRequest())
    answered(sidecar, "GenerateChunks", hurried(data.draw(changed(request))))


@settings(max_examples=100)
@given(st.sampled_from(SOUND), messages(content_pb2.Controls), st.data())
def test_check_survives_any_controls(sidecar, body, controls, data):
    request = ParseDict(body | {"controls": MessageToDict(controls)}, pb.CheckRequest())
    answered(sidecar, "Check", MessageToDict(data.draw(changed(request))))


@st.composite
def mangled(draw, data):
    start = draw(st.integers(0, len(data)))
    end = draw(st.integers(start, start + 3) | st.just(len(data)))
    return data[:start] + draw(st.binary(max_size=3)) + data[end:]


@settings(max_examples=100)
@given(mangled(json.dumps({"model": SOUND[3]["model"]}).encode()))
def test_mangled_json_is_explained(sidecar, data):
    answered(sidecar, "Learn", data)


@settings(max_examples=100)
@given(mangled(ParseDict({"model": SOUND[0]["model"]}, pb.LearnRequest()).SerializeToString()))
def test_mangled_protobuf_is_explained(sidecar, data):
    with grpc.insecure_channel(sidecar.grpc) as channel:
        call = channel.unary_unary(f"/{SERVICE}/Learn").future(data, timeout=60)
        if call.exception():
            assert (
                json.loads(dict(call.trailing_metadata())["qollapse-failure"])["kind"] in OUR_KINDS
            )


@pytest.mark.parametrize("depth", [100, 100_000])
def test_deep_nesting_is_refused(sidecar, depth):
    error = refusal(Connect(sidecar.http), "Learn", b'{"model":' * depth + b"{}" + b"}" * depth)
    assert error.failure["kind"] == "too-large"
    assert "nesting" in error.message
