import numpy as np
import pytest

import qollapse
from tests.support.data import needs_data
from tests.support.drawings import HILLS, KEEP, LEDGES, border, grid, kinds, learned, message
from tests.support.dungeon import dungeon_model
from tests.support.samples import allowed_pairs

CAVE = [
    "abbabaabab",
    "ba  abb  a",
    "a    ba  b",
    "bb   aab a",
    "abaabbabba",
    "baababbaab",
]
EXAMPLES = [
    "#######  ####  ###",
    "#.....#  #.o#  #o#",
    "#.....#  #..#  ###",
    "#.....#  ####     ",
    "#.....#           ",
    "#######           ",
]
MEADOW = [
    "   ......   ",
    " ....o..... ",
    "...~~.......",
    "...~~...o...",
    " .......... ",
    "    .....   ",
]


@pytest.mark.parametrize("rows", [LEDGES, HILLS, KEEP, CAVE], ids=range(4))
def test_blanks_that_belong_to_the_drawing_become_a_tile(rows):
    model = learned(message(grid(rows)))
    (note,) = [note for note in model.notes if note.kind == "blank-is-tile"]
    assert (model.names[-1], model.tiles[-1].reference, *note.tiles) == ("empty", "-", "empty")
    assert "empty" not in learned(message(grid(rows)), no_blank_is_tile=True).names


@pytest.mark.parametrize("rows", [EXAMPLES, MEADOW], ids=["examples", "meadow"])
def test_blanks_around_examples_or_a_ragged_map_stay_outside(rows):
    model = qollapse.learn(grid(rows))
    assert not model.notes
    assert "(blank)" not in model.names
    assert "(blank)" in qollapse.learn(grid(rows), blank_is_tile=True).names


@needs_data
def test_the_dungeon_is_still_filled_without_holes():
    model = dungeon_model()
    assert (len(model.tiles), kinds(model)) == (40, [])


def test_a_sample_cut_to_its_tiles_gets_a_margin_that_the_model_keeps():
    model = qollapse.learn(grid(LEDGES))
    (kept,) = model.learned.samples
    names = np.array(model.names)[np.reshape(kept.cells, kept.size[::-1])]
    assert border(names) == {"(blank)"}
    assert [note.details for note in model.notes if note.kind == "margin"] == [
        {"sides": "north,south,west"}
    ]
    assert tuple(model.region.size) == (9, 5)


def test_a_texture_with_blanks_gets_no_margin():
    model = qollapse.learn(grid(["a a a", " a a ", "a a a"]))
    assert kinds(model) == ["blank-is-tile"]
    assert (qollapse.generate(model, size=(6, 6), seed=1).names == "a").sum() == 18


def test_examples_in_one_row_are_not_faulted_for_what_lies_above():
    assert not qollapse.learn(grid(["ab cb cd ba da bc"])).notes


def test_a_side_view_is_not_closed_where_its_ground_is_cut():
    pairs = allowed_pairs(qollapse.learn(grid(HILLS)))
    assert not {pair for pair in pairs if pair[0] in "ro" and pair[2] == "(blank)"}


@pytest.mark.parametrize("likeness", [0, None])
def test_a_closed_shape_comes_out_closed(likeness):
    model = qollapse.learn(grid(KEEP))
    for result in qollapse.sample(model, 3, size=(30, 20), seed=1, likeness=likeness):
        assert border(result.names) <= {"#", "(blank)"}
        assert (result.names == ".").any()
    assert (".", "east", "(blank)") not in allowed_pairs(model)


@pytest.mark.parametrize("layout", ["odd-rows", "even-columns"])
def test_a_margin_keeps_the_neighbours_of_a_staggered_sample(layout):
    drawn = {"lattice": "hex", "layout": layout}
    plain = allowed_pairs(qollapse.learn(grid(LEDGES), **drawn, blank_is_tile=False))
    model = qollapse.learn(grid(LEDGES), **drawn, ground=True)
    assert "margin" in kinds(model)
    assert {pair for pair in allowed_pairs(model) if "(blank)" not in pair} == plain


def test_blank_rows_of_a_csv_file_count_once_blanks_do(tmp_path):
    (tmp_path / "a.csv").write_text("".join(",".join(row) + "\n" for row in grid(LEDGES)))
    assert allowed_pairs(qollapse.load(tmp_path / "a.csv")) == allowed_pairs(
        qollapse.learn(grid(LEDGES))
    )


def test_patterns_get_a_margin_as_wide_as_they_need():
    model = qollapse.learn(grid(LEDGES), pattern_size=3)
    text = "|".join(map("".join, qollapse.generate(model, size=(20, 12), seed=1).names))
    assert text.count("[") == text.count("]") > 0


def test_a_choice_cannot_be_both_asked_for_and_overruled():
    with pytest.raises(qollapse.BadInputError, match='"ground" or "no-ground", not both'):
        learned(message(grid(HILLS)), ground=True, no_ground=True)
