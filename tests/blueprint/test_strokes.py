"""A stroke is solved in a window, and the whole map must be none the worse for it."""

import time
from dataclasses import replace

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import qollapse
from qollapse.api.remote import Remote
from qollapse.api.session import in_process
from qollapse.engine import generation
from qollapse.engine.jobs import job_of
from qollapse.model.constraints.local import Ban, Border, Pin
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, NotFoundError
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.v1 import generator_pb2 as pb
from qollapse.wire.values import fill
from tests.support.data import needs_data
from tests.support.likeness import level_path
from tests.support.oracle import Oracle
from tests.support.processes import running_sidecar

SIZE = (72, 64)
SEA = ("sea", "land")


def revised(model, names, result, before, after, cells=None, **arguments):
    content = qollapse.Existing(result.tiles, (result.cells if cells is None else cells).ravel())
    sketch = qollapse.Sketch(names, SIZE, after.ravel(), qollapse.Revision(content, before.ravel()))
    return qollapse.generate(model, size=SIZE, seed=2, sketch=sketch, **arguments)


def is_valid(result, region=Region(SIZE), controls=Controls()):  # noqa: B008
    oracle = Oracle(result.model, region, controls)
    return result.valid and oracle.is_valid(oracle.content(result.cells.ravel().tolist()))


@pytest.mark.parametrize(
    ("source", "names", "region"),
    [
        ("coast", SEA, {}),
        ("coast", SEA, {"wrap": ["x"]}),
        ("hexmap", ("water", "rock"), {}),
        pytest.param(level_path("blowharder"), ("1", "8"), {}, marks=needs_data),
    ],
)
def test_strokes_keep_the_whole_map_valid_and_change_nothing_far_away(source, names, region):
    model, sketch = qollapse.load(source), np.zeros(SIZE[::-1], int)
    result = qollapse.generate(model, size=SIZE, seed=1, sketch=np.array(names)[sketch], **region)
    for x, y in ((41, 33), (44, 36), (0, 0), (66, 58)):
        before, earlier, sketch = sketch, result, sketch.copy()
        sketch[y : y + 6, x : x + 6] = 1
        result = revised(model, names, earlier, before, sketch, **region)
        rows, columns = np.nonzero(result.cells != earlier.cells)
        across = abs(columns - x - 2.5)
        assert len(rows) > 9
        assert max(abs(rows - y - 2.5).max(), np.minimum(across, SIZE[0] - across).max()) < 14
    assert is_valid(result, Region(SIZE, **region))


def test_controls_and_notes_keep_their_places_in_the_whole_map():
    model, before = qollapse.load("coast"), np.zeros(SIZE[::-1], int)
    controls = {
        "pins": [Pin((52, 42), ["sea"])],
        "bans": [Ban(["waves"], x=(40, 50))],
        "borders": [Border(["sea"])],
    }
    first = qollapse.generate(model, size=SIZE, seed=1, sketch=np.array(SEA)[before], **controls)
    after = before.copy()
    after[38:47, 48:57] = 1
    second = revised(model, SEA, first, before, after, **controls)
    assert is_valid(second, controls=Controls(**controls))
    assert (first.cells != second.cells).any()
    x, y = next(note.at for note in second.notes if note.kind == "sketch")
    assert after[y, x] == 1


def test_a_far_tile_that_was_broken_since_the_last_stroke_is_mended():
    model, sketches = qollapse.load("coast"), np.zeros((3, *SIZE[::-1]), int)
    sketches[1:, 10:15, 10:15] = sketches[2, 12:17, 12:17] = 1
    first = qollapse.generate(model, size=SIZE, seed=1, sketch=np.array(SEA)[sketches[0]])
    second = revised(model, SEA, first, *sketches[:2])
    second.cells[55, 60] = second.cells[12, 12]
    assert not is_valid(second)
    assert is_valid(revised(model, SEA, second, *sketches[1:]))


def stroked(session, sketch, result, x, y, model="coast", **arguments):
    """Paints into the sketch in place, as a brush would."""
    content = qollapse.Existing(result.tiles, result.cells.ravel())
    earlier = qollapse.Revision(content, sketch.flatten())
    sketch[y : y + 6, x : x + 6] = 1
    revised = qollapse.Sketch(SEA, SIZE, sketch.ravel(), earlier)
    return session.generate(model, size=SIZE, seed=2, sketch=revised, **arguments)


def sea():
    sketch = np.zeros(SIZE[::-1], int)
    return sketch, qollapse.generate("coast", size=SIZE, seed=1, sketch=np.array(SEA)[sketch])


def test_later_strokes_travel_as_their_changes_and_give_what_whole_ones_do(monkeypatch):
    sizes, contents = [], Remote.contents

    def measured(self, model, request, progress):
        sizes.append(request.ByteSize())
        return contents(self, model, request, progress)

    monkeypatch.setattr(Remote, "contents", measured)
    sketch, result = sea()
    with running_sidecar() as sidecar, qollapse.connect(sidecar.grpc) as session:
        for x, y in ((41, 33), (44, 36), (44, 36), (0, 0), (66, 58)):
            earlier, was = result, result.cells.copy()
            whole = stroked(in_process(), sketch.copy(), earlier, x, y)
            result = stroked(session, sketch, earlier, x, y)
            assert (result.cells == whole.cells).all()
            assert result.notes == whole.notes
            assert (earlier.cells == was).all()
    assert len(sizes) == 5
    assert max(sizes[1:]) < 300 < sizes[0]


def test_a_kept_map_does_not_vouch_for_other_controls():
    sketch, result = sea()
    result = stroked(qollapse, sketch, result, 10, 10)
    bans = [Ban([result.names[12, 12]], x=(0, 20))]
    assert is_valid(
        stroked(qollapse, sketch, result, 50, 50, bans=bans), controls=Controls(bans=bans)
    )


def test_a_later_stroke_may_cover_the_map_or_be_refused_by_its_place():
    sketch, result = sea()
    result = stroked(qollapse, sketch, result, 10, 10)
    after = sketch.copy()
    after[3:60, 3:69] = 1
    large = revised("coast", SEA, result, sketch, after)
    assert is_valid(large)
    assert (large.cells != result.cells).mean() > 0.5
    names, wrong = (*SEA, "lava"), sketch.copy()
    result, wrong[5, 7] = revised("coast", names, result, sketch, sketch), 2
    with pytest.raises(BadInputError, match=r"at \(7, 5\).*lava"):
        revised("coast", names, result, sketch, wrong)


@pytest.mark.parametrize(("places", "paints"), [([-1], [1]), ([10**6], [1]), ([3], [2]), ([3], [])])
def test_places_that_do_not_fit_the_kept_map_are_refused(places, paints):
    sketch, result = sea()
    content = qollapse.Existing(result.tiles, result.cells.ravel())

    def solved(cells, revision):
        controls = Controls(sketch=qollapse.Sketch(SEA, SIZE, cells, revision))
        request = pb.GenerateRequest(model={"preset": "coast"}, region={"size": SIZE})
        fill(request.controls, controls)
        return next(generation.contents(job_of(request), Run()))

    canvas = solved(sketch.ravel(), qollapse.Revision(content, sketch.ravel(), "")).canvas
    assert canvas
    with pytest.raises(BadInputError, match="Send the whole sketch"):
        solved(paints, qollapse.Revision(qollapse.Existing((), ()), (), canvas, places))


def test_patterns_and_existing_tiles_hold_across_the_rim_of_a_window():
    sample = np.full((12, 12), "sea", "U4")
    sample[2:7, 3:9] = "land"
    model, sketch = qollapse.learn(sample, pattern_size=3), np.zeros(SIZE[::-1], int)
    existing = np.full(SIZE[::-1], None)
    existing[28:40, 38] = "sea"
    result = qollapse.generate(model, seed=1, sketch=np.array(SEA)[sketch], existing=existing)
    for x, y in ((30, 30), (35, 33)):
        result = stroked(qollapse, sketch, result, x, y, model, existing=existing)
    assert (result.names[30:36, 30:36] == "land").any()
    assert (result.names[28:40, 38] == "sea").all()
    known, found = (
        {each.tobytes() for each in sliding_window_view(image == "land", (3, 3)).reshape(-1, 9)}
        for image in (sample, result.names)
    )
    assert found <= known


def test_all_windows_share_one_time_limit(monkeypatch):
    (sketch, result), verified = sea(), generation.verified

    def slow_and_refused(*arguments):
        time.sleep(0.3)
        return replace(verified(*arguments), valid=False)

    monkeypatch.setattr(generation, "verified", slow_and_refused)
    with pytest.raises(NotFoundError, match="in time"):
        stroked(qollapse, sketch, result, 30, 30, time_limit=0.5)
