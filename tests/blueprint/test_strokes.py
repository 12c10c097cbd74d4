"""A stroke is solved in a window, and the whole map must be none the worse for it."""

import numpy as np
import pytest

import qollapse
from qollapse.model.constraints.local import Ban, Border, Pin
from qollapse.model.controls import Controls
from qollapse.model.region import Region
from qollapse.v1 import content_pb2
from qollapse.wire.values import to_message
from tests.support.data import needs_data
from tests.support.likeness import level_path
from tests.support.oracle import Oracle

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


@pytest.mark.parametrize("most", [63, 64, 2**13 - 1, 2**13, 2**20])
def test_a_large_array_reaches_its_message_whole(most):
    cells = np.linspace(-most - 1, most, 5000).astype(np.int32)
    assert to_message(qollapse.Existing([], cells), content_pb2.Existing).cells == cells.tolist()
