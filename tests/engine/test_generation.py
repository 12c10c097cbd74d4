import threading

import numpy as np
import pytest

import qollapse
from qollapse.engine import methods
from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job
from qollapse.engine.sources import resolve
from qollapse.model.content import Draft
from qollapse.model.errors import BadInputError, CancelledError, QollapseError, UnknownModelError
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.presets import preset
from qollapse.v1.generator_pb2 import ModelSource
from qollapse.wire.models import model_hash


def pipes(**more):
    return Job(preset("pipes"), Region((12, 9)), **more)


def test_workers_change_neither_the_contents_nor_their_order():
    alone, together = (list(contents(pipes(seed=5, count=9), Run(), n)) for n in (1, 3))
    assert [(c.seed, c.cells.tolist()) for c in alone] == [
        (c.seed, c.cells.tolist()) for c in together
    ]
    assert len({content.cells.tobytes() for content in alone}) == 9


def test_each_content_of_a_count_comes_again_from_its_own_seed():
    for content in contents(pipes(seed=5, count=3), Run()):
        assert (next(contents(pipes(seed=content.seed), Run())).cells == content.cells).all()


def test_closing_a_stream_ends_its_threads():
    stream = contents(pipes(count=None), Run(), workers=2)
    next(stream)
    stream.close()
    assert not [each for each in threading.enumerate() if each.name.startswith("qollapse-solver")]


def test_cancelling_stops_a_solve_in_the_middle():
    run = Run(lambda fraction, message: fraction > 0 and run.cancel())
    with pytest.raises(CancelledError):
        next(contents(Job(preset("hexmap"), Region((2048, 1024))), run))


def test_the_verifier_stops_an_invalid_draft_from_any_method(monkeypatch):
    def all_white(task):
        yield Draft(np.zeros(4, np.int32), task.seed)

    monkeypatch.setattr(methods.MethodEntry, "load", lambda _: all_white)
    with pytest.raises(QollapseError, match=r"invalid at \(0, 0\)"):
        qollapse.generate("checkerboard", size=(2, 2))
    kept = qollapse.generate("checkerboard", size=(2, 2), on_invalid="keep")
    assert (kept.valid, list(kept.violations)) == (False, [0, 1, 2, 3])
    mended = qollapse.generate("checkerboard", size=(2, 2), on_invalid="repair")
    assert (mended.valid, list(mended.repaired)) == (True, [1, 2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"order": "snake"}, 'order is for "qwfc" and "hwfc"'),
        ({"method": "qwfc", "partitions": 2}, 'partitions is for "hwfc"'),
        ({"method": "cwfc", "max_qubits": 4}, "max-qubits is for"),
        ({"backend": "fake:fez"}, "wfc is classical"),
        ({"method": "qwcf"}, 'Did you mean "qwfc"'),
        ({"time_limit": 0}, "above 0"),
        ({"seed": 2**32}, "from 0 to 4294967295"),
    ],
)
def test_an_option_that_would_be_ignored_is_refused(arguments, message):
    with pytest.raises(BadInputError, match=message):
        qollapse.generate("pipes", size=(2, 2), **arguments)


@pytest.mark.parametrize("method", ["cwfc", "qwfc", "hwfc"])
@pytest.mark.parametrize(
    "control",
    [
        {"limits": {"cross": (1, 2)}},
        {"max_runs": {"ew": 1}},
        {"separations": {"cross": 2}},
        {"mirror": "x"},
        {"connected": "cross"},
    ],
    ids=lambda control: next(iter(control)),
)
def test_a_method_that_cannot_honour_a_control_says_so(method, control):
    with pytest.raises(BadInputError, match="guided"):
        qollapse.generate("pipes", size=(3, 2), method=method, **control)


@pytest.mark.parametrize("method", methods.METHODS)
def test_every_method_honours_the_local_controls(method):
    existing = np.full((3, 3), -1)
    existing[2, 2] = 0
    mask = np.arange(9).reshape(3, 3) > 0
    controls = {"pins": {(1, 1): "ew"}, "bans": "cross", "weight_maps": {"ns": [[0]]}}
    for result in qollapse.sample(
        "pipes", mask=mask, existing=existing, method=method, seed=1, count=5, **controls
    ):
        names = [result.tiles[tile] for tile in result.cells.ravel()[1:]]
        assert (result.cells[0, 0], names[3], names[7]) == (-1, "ew", "empty")
        assert not {"cross", "ns"} & set(names)


def test_a_model_is_known_by_its_hash_only_once_it_was_sent():
    model = resolve(ModelSource(preset="hexmap"))
    assert resolve(ModelSource(hash=model_hash(model))) is model
    with pytest.raises(UnknownModelError, match="send it again"):
        resolve(ModelSource(hash="0" * 64))
