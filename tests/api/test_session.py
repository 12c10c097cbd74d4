import itertools
import os

import numpy as np
import pytest

import qollapse
from tests.support.calls import eventually, metric
from tests.support.lakes import write_lakes
from tests.support.processes import running_sidecar


@pytest.fixture(params=["here", "grpc", "http"])
def api(request, sidecar):
    if request.param == "here":
        yield qollapse
    else:
        with qollapse.connect(getattr(sidecar, request.param)) as session:
            yield session


def test_cells_are_indexed_from_the_last_axis(api):
    flat = api.generate("pipes", size=(5, 3), pins={(4, 1): "cross"})
    assert (flat.cells.shape, flat.size, flat.names[1, 4]) == ((3, 5), (5, 3), "cross")
    assert api.generate("skyline", size=np.array([4, 3, 2])).cells.shape == (2, 3, 4)


def test_cells_outside_the_region_have_no_name(api):
    result = api.generate("hexmap", radius=1)
    assert (result.cells[0, 0], result.names[0, 0], (result.cells >= 0).sum()) == (-1, "", 7)


def test_samples_do_not_depend_on_the_count_or_the_cores(api):
    endless = itertools.islice(api.sample("pipes", seed=3), 9)
    counted = list(qollapse.sample("pipes", count=9, seed=3))
    assert np.array_equal([r.cells for r in endless], [r.cells for r in counted])
    assert np.array_equal(api.generate("pipes", seed=counted[5].seed).cells, counted[5].cells)


def test_chunks_carry_their_place_and_version(api):
    places = [(3, -2), (0, 0)]
    chunks = list(api.chunks("pipes", places, size=(8, 6), seed=0))
    assert [(chunk.at, chunk.cells.shape) for chunk in chunks] == [(at, (6, 8)) for at in places]
    version = chunks[0].world_version
    (again,) = qollapse.chunks("pipes", places[1:], size=(8, 6), seed=0, world_version=version)
    assert np.array_equal(again.cells, chunks[1].cells)


def test_errors_keep_their_class_cell_and_tiles(api):
    with pytest.raises(qollapse.ImpossibleError) as raised:
        api.generate("checkerboard", size=(2, 1), pins={(0, 0): "black", (1, 0): "black"})
    assert raised.value.at in [(0, 0), (1, 0)]
    assert "black" in raised.value.tiles


def test_an_error_in_the_progress_listener_ends_the_work(api, sidecar):
    def impatient(fraction, message):
        if fraction > 0:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        api.generate("pipes", size=(200, 200), method="cwfc", progress=impatient)
    eventually(lambda: metric(sidecar, "qollapse_open_calls") == 0, seconds=5)


def test_describe_lists_what_is_on_offer(api):
    description = api.describe()
    assert {"pipes", "skyline"} < set(description["presets"])
    assert description["methods"] == ["wfc", "cwfc", "qwfc", "hwfc", "guided"]
    assert description["limits"]["cells"] >= 1024 * 1024
    assert description["world_versions"]


@pytest.fixture
def forgetful():
    with running_sidecar("--quiet", env=os.environ | {"QOLLAPSE_MAX_CACHE_BYTES": "500000"}) as one:
        yield one


def test_a_model_is_sent_once_and_again_when_the_sidecar_has_forgotten_it(forgetful, tmp_path):
    sidecar = forgetful

    def misses():
        labels = 'protocol="grpc",rpc="Sample",status="NOT_FOUND"'
        return metric(sidecar, f"qollapse_calls_total{{{labels}}}")

    model, before = qollapse.load(write_lakes(tmp_path)), misses()
    with qollapse.connect(sidecar.grpc) as session:
        first = session.generate(model, seed=1)
        session.generate(model)
        assert misses() == before
        for index in range(130):
            session.check(qollapse.learn([[f"other {index}"] * 2] * 2))
        assert np.array_equal(session.generate(model, seed=1).cells, first.cells)
        assert misses() == before + 1


def test_a_rule_with_a_function_works_here_and_is_not_sent(sidecar):
    rules = [
        qollapse.Rule("even", function=lambda cell, placed: cell % 2 == 0),
        qollapse.Rule("odd", function=lambda cell, placed: cell % 2),
    ]
    model = qollapse.Model([qollapse.Tile("even"), qollapse.Tile("odd")], rules)
    assert qollapse.generate(model, size=(4, 1), method="cwfc").cells.tolist() == [[0, 1, 0, 1]]
    with pytest.raises(qollapse.BadInputError, match="cannot be saved or sent"):
        qollapse.connect(sidecar.grpc).generate(model, size=(4, 1), method="cwfc")


@pytest.mark.parametrize("address", ["", "ftp://localhost", "localhost:port", "localhost:1\n"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(qollapse.BadInputError, match="not a sidecar's address"):
        qollapse.connect(address)
