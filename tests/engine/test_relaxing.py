import pytest

from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job
from qollapse.model.constraints.local import Addition, Existing, Pin
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, ImpossibleError
from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.tiles import Neighbors, Rule, Tile
from qollapse.wire.failures import error_from, failure_text

# What may lie east of each tile. "<" and ">" are the halves of a bench on grass.
EAST = {"g": "g<", "<": ">", ">": "g", "w": "w", "|": "", "a": "b", "b": "a"}
MODEL = Model(
    [Tile(name) for name in EAST],
    [Rule(name, neighbors=[Neighbors(["east"], list(east))]) for name, east in EAST.items()],
)


def filled(row, pins=(), **more):
    cells = [list(EAST).index(name) if name in EAST else -1 for name in row]
    controls = Controls(pins=pins, existing=Existing(list(EAST), cells, **more))
    (content,) = contents(Job(MODEL, Region((len(row), 1)), controls, seed=1), Run())
    return "".join(content.tiles[c] if c >= 0 else " " for c in content.cells), content.notes


def test_a_loose_tile_that_accepts_nothing_is_left_out_with_a_note():
    row, (note,) = filled("|...w", loose=[0, 4])
    assert (row, note.kind, note.at, note.tiles) == (" wwww", "seam", (0, 0), ["|"])


def test_loose_tiles_are_joined_where_they_can_be():
    assert filled("a...a", loose=[0, 4]) == ("ababa", ())


def test_of_two_loose_tiles_that_contradict_each_other_one_is_joined():
    row, (note,) = filled("a......a", loose=[0, 7])
    assert row in ("abababa ", " abababa")
    assert note.details == {"cells": "1"}


def test_a_conflict_that_no_loose_tile_causes_is_still_an_error_with_its_facts():
    with pytest.raises(ImpossibleError) as raised:
        filled("a.|..", loose=[0])
    assert error_from(failure_text(raised.value)).details == raised.value.details
    with pytest.raises(ImpossibleError) as raised:
        filled("w..", [Pin((1, 0), ["g"])])
    assert raised.value.details.keys() >= {"cause", "tile", "source", "direction"}


def test_additions_come_whole_and_only_on_their_own_ground():
    ground = "g" * 30 + "www" + "g" * 30
    row, notes = filled(ground, additions=[Addition("g", ["<", ">"], range(1, 62))])
    assert (row.replace("<>", "gg"), notes) == (ground, ())
    assert "<>" in row[:30]
    assert "<>" in row[33:]


def test_a_cell_beyond_the_box_is_refused():
    with pytest.raises(BadInputError, match="0 to 2"):
        filled("a..", loose=[3])
