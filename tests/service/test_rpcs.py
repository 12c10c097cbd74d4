import itertools

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from tests.support.calls import HEAVY, SERVICE, SMALL, Connect, Grpc, ask, refusal

STRIPES = {
    "samples": {
        "tiles": [{"name": "é,1"}, {"name": "[b]"}],
        "grids": [{"size": [3, 2], "cells": [0, 1, 0, 0, 1, 0]}],
    }
}
LONELY = {
    "inline": {
        "tiles": [{"name": "a"}, {"name": "b"}],
        "rules": [{"tile": "a", "neighbors": [{"directions": ["east"], "tiles": ["b"]}]}],
    }
}


def test_both_protocols_give_the_same_json(sidecar):
    for rpc, body in [("Learn", {"model": {"preset": "platformer"}}), ("Describe", {})]:
        assert ask(Grpc(sidecar.grpc), rpc, body) == ask(Connect(sidecar.http), rpc, body)


@pytest.mark.parametrize("method", ["wfc", "qwfc"])
def test_a_stream_begins_with_what_generate_gives(client, method):
    body = SMALL | {"region": {"size": [3, 2]}, "method": method}
    one, many = ask(client, "Generate", body), ask(client, "Sample", body | {"count": 20})
    assert many[0]["content"]["cells"] == one["content"]["cells"]
    assert [each.get("modelHash") for each in many] == [one["modelHash"]] + [None] * 19
    assert all(each["content"]["valid"] for each in many)
    assert len({tuple(each["content"]["cells"]) for each in many}) > 10


def test_a_stream_without_a_count_goes_on(client):
    with client.start("Sample", SMALL) as responses:
        assert len(list(itertools.islice(responses, 300))) == 300


def test_progress_comes_while_a_content_takes_long(client):
    with client.start(
        "Sample", HEAVY | {"progress": True, "region": {"size": [200, 200]}}
    ) as responses:
        first, second = next(responses), next(responses)
    assert first["modelHash"]
    assert first["progress"].get("fraction", 0) < second["progress"]["fraction"] < 1


def test_a_learned_model_can_be_named_by_its_hash(client):
    learned = ask(client, "Learn", {"model": STRIPES})
    body = {"model": {"hash": learned["modelHash"]}, "region": {"size": [4, 2]}}
    content = ask(client, "Generate", body)["content"]
    assert content["tiles"] == ["é,1", "[b]"]
    assert content["cells"] in ([0, 1] * 4, [1, 0] * 4)


def test_check_names_the_tiles_at_fault(client):
    response = ask(client, "Check", {"model": LONELY})
    assert response["tiles"] == ["a", "b"]
    assert any("b" in problem["tiles"] for problem in response["problems"])


def test_chunks_come_in_the_order_asked_for(client):
    places = [["1000000", "-1000000"], ["0", "0"], ["-1", "2"]]
    body = {"model": {"preset": "pipes"}, "size": [8, 8], "seed": 1}
    chunks = ask(client, "GenerateChunks", body | {"chunks": [{"at": at} for at in places]})
    assert [chunk["at"] for chunk in chunks] == places
    assert all(len(chunk["content"]["cells"]) == 64 for chunk in chunks)


@pytest.mark.parametrize("rpc", ["Generate", "Sample"])
@pytest.mark.parametrize(
    ("change", "status", "kind", "words"),
    [
        ({"region": {"size": [0, 4]}}, "INVALID_ARGUMENT", "bad-input", "0×4"),
        ({"region": {"size": [9000, 9000]}}, "INVALID_ARGUMENT", "too-large", "QOLLAPSE_MAX_CELLS"),
        (
            {"controls": {"pins": [{"at": [0, 0], "tiles": ["crös"]}]}},
            "INVALID_ARGUMENT",
            "bad-input",
            'unknown tile "crös". Did you mean "cross"?',
        ),
        ({"model": {"hash": "0" * 64}}, "NOT_FOUND", "unknown-model", "send it again"),
        ({"model": LONELY}, "FAILED_PRECONDITION", "impossible", '"a" at'),
        (HEAVY | {"options": {"timeLimit": 0.01}}, "ABORTED", "not-found", "in time"),
    ],
)
def test_a_failure_has_a_status_a_kind_and_words(client, rpc, change, status, kind, words):
    error = refusal(client, rpc, SMALL | change)
    assert (error.status, error.failure["kind"]) == (status, kind)
    assert words in error.message
    assert error.failure["message"] == error.message


def test_a_failure_with_long_names_still_fits_in_metadata(client):
    names = [f"{index}" + "🧱" * 95 for index in range(20)]
    rules = [{"tile": name, "neighbors": [{"directions": ["east"]}]} for name in names]
    model = {"inline": {"tiles": [{"name": name} for name in names], "rules": rules}}
    for _ in range(5):  # gRPC drops large metadata at random.
        assert refusal(client, "Generate", SMALL | {"model": model}).failure["kind"] == "impossible"


def test_a_misspelled_key_gets_a_suggestion(sidecar):
    error = refusal(Connect(sidecar.http), "Generate", SMALL | {"contorls": {}})
    assert 'Did you mean "controls"?' in error.message


def test_health_and_reflection_are_standard(sidecar):
    with grpc.insecure_channel(sidecar.grpc) as channel:
        for name in ("", SERVICE):
            request = health_pb2.HealthCheckRequest(service=name)
            answer = health_pb2_grpc.HealthStub(channel).Check(request)
            assert answer.status == answer.SERVING
        reflected = ProtoReflectionDescriptorDatabase(channel)
        assert SERVICE in reflected.get_services()
        (service,) = reflected.FindFileContainingSymbol(SERVICE).service
        assert {"Generate", "Sample", "GenerateChunks"} < {each.name for each in service.method}
    assert Connect(sidecar.http).get("/healthz")[0] == 200
