import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qollapse
from qollapse.formats.csv_file import written
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError
from qollapse.wire.models import model_hash
from tests.support.data import DATA, needs_data
from tests.support.samples import allowed_pairs, read, screen_pairs

CLEAN = "sea,sea,sand\nsea,sand,grass\nsand,grass,grass\n"


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("sea", '"sea"'),
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", "\n,,\n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", ",\n", 2),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "My island\n" + CLEAN,
        "My island,,\n,,\n" + CLEAN,
        "My island, second try\nDrawn in May\n\n" + CLEAN.replace(",", ";"),
        "My island, second try\n" + CLEAN,
    ],
)
def test_a_spreadsheets_ways_give_the_same_model(saved):
    assert model_hash(read("a.csv", saved)) == model_hash(read("a.csv", CLEAN))


def test_a_short_row_is_named():
    with pytest.raises(BadInputError, match=r"a\.csv: line 2 has 2 cells, and others have 3"):
        read("a.csv", "a,a,b\na,b\nb,b,a\n")


def test_an_empty_field_is_outside_unless_it_is_a_tile(tmp_path):
    text = "a,,\na,b,\n"
    assert allowed_pairs(read("a.csv", text, no_blank_is_tile=True)) == screen_pairs(
        [["a", ""], ["a", "b"]]
    )
    model = read("a.csv", text, blank_is_tile=True)
    assert model.names == ("(blank)", "a", "b")
    qollapse.generate(model, pins={(1, 1): "b", (0, 0): "a"}, seed=1).save(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == text


def test_names_stay_text_and_read_back(tmp_path):
    names = ["=SUM(A1)", "@x", "-1", "+", 'a,"b"', "a;b", "é\nè", "'=quoted"]
    result = qollapse.generate(qollapse.learn([names] * 2), size=(8, 2), seed=1)
    result.save(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="", encoding="utf-8") as file:
        assert next(csv.reader(file)) == ["'=SUM(A1)", "'@x", *names[2:-1], "''=quoted"]
    assert set(qollapse.load(tmp_path / "out.csv").names) == set(names)


ISLAND = [
    ["sea", "sea", "sand", "sea"],
    ["sea", "sand", "grass", "sand"],
    ["sand", "grass", "grass", "sand"],
    ["sea", "sand", "sand", "sea"],
]
NUMBERS = [[{"sea": "0", "sand": "1", "grass": "2"}[name] for name in row] for row in ISLAND]


def text_of(rows):
    return "".join(",".join(row) + "\n" for row in rows)


def cells_of(model):
    (sample,) = model.learned.samples
    return np.array([*model.names, ""])[np.reshape(sample.cells, sample.size[::-1])].tolist()


def beside(left, rows, right=None):
    return [[*left[y : y + 1], *row, *(right[y] if right else ())] for y, row in enumerate(rows)]


@pytest.mark.parametrize("grid", [ISLAND, NUMBERS], ids=["names", "numbers"])
@pytest.mark.parametrize(
    ("labelled", "places"),
    [
        (lambda rows: [list("ABCD"), *rows], "line 1"),
        (lambda rows: [["x0", "x1", "x2", "x3"], *rows], "line 1"),
        (lambda rows: [["My island"], list("1234"), *rows], "line 2"),
        (lambda rows: beside(list("1234"), rows), "column 1"),
        (lambda rows: beside([f"row {n}" for n in (3, 2, 1, 0)], rows), "column 1"),
        (lambda rows: beside(["", *"0123"], [list("0123"), *rows]), "line 1, column 1"),
        (lambda rows: beside(["y", *"1234"], [list("ABCD"), *rows]), "line 1, column 1"),
        (lambda rows: beside([], rows, [[], ["a hut here"], [], []]), "column 5"),
        (lambda rows: beside([], rows, [["", ""], ["", "todo"], ["", ""], ["", ""]]), "column 6"),
        (
            lambda rows: beside(
                [], [list("ABCD"), *rows], [["notes"], ["fix this"], ["ok"], ["a hut"], ["ok"]]
            ),
            "line 1, column 5",
        ),
    ],
)
def test_headers_indices_and_remarks_are_no_tiles(grid, labelled, places):
    model = read("a.csv", text_of(labelled(grid)))
    assert cells_of(model) == grid
    assert [note.details["places"] for note in model.notes if note.kind == "labels"] == [places]


@pytest.mark.parametrize(
    "text",
    [
        "nw,n,ne\n" + "w,floor,e\n" * 4 + "sw,s,se\n",
        "1,2,3\n" + "4,5,6\n" * 4 + "7,8,9\n",
        "0,1,2\n1,2,0\n2,0,1\n0,0,1\n",
        "sky,sky,sky\n" + "dirt,dirt,rock\n" * 3,
        "floor,floor,floor,east wall\n" * 5,
        "wall 1,floor,floor,east wall\nnorth wall,floor,floor,east wall\n" * 2,
        "wall,wall,wall,\nwall,,wall,door\nwall,wall,wall,\n",
    ],
)
def test_edges_with_tiles_of_their_own_are_no_labels(text):
    model = read("a.csv", text, no_blank_is_tile=True)
    assert cells_of(model) == [line.split(",") for line in text.splitlines()]


OWN_NAMES = {
    "roof": ([["roofL", "roofM", "chimney", "roofR"], *ISLAND], "line 1"),
    "numbered roof": ([["roof1", "roof2", "roof3", "roof4"], *ISLAND], "line 1"),
    "flag": ([["flag", "", "", ""], *ISLAND], "line 1"),
    "boat": (beside([], ISLAND, [[""], ["boat"], [""], [""]]), "column 5"),
    "small boat": (beside([], ISLAND, [[""], ["small boat"], [""], [""]]), "column 5"),
}


@pytest.mark.parametrize("name", OWN_NAMES)
def test_a_line_with_names_of_its_own_is_tiles_unless_the_user_says_labels(name):
    rows, place = OWN_NAMES[name]
    model = read("a.csv", text_of(rows), no_blank_is_tile=True)
    assert cells_of(model) == rows
    assert [n.details["places"] for n in model.notes if n.kind == "maybe-labels"] == [place]
    assert cells_of(read("a.csv", text_of(rows), labels=True)) == ISLAND


def test_the_option_overrules_any_guess_about_labels():
    counted = [list("1234"), *NUMBERS]
    assert cells_of(read("a.csv", text_of(counted), labels=False)) == counted
    assert cells_of(read("a.csv", text_of(ISLAND), labels=True)) == ISLAND[1:]
    assert cells_of(read("a.csv", text_of([["w", "bay", "hill", "e"], *NUMBERS]))) == NUMBERS


def test_a_blank_row_keeps_the_rows_around_it_apart():
    rows = [["a", "a", "a"], ["a", "a", ""], ["", "", ""], ["b", "b", "b"], ["b", "b", "b"]]
    for reading in ({}, {"no_blank_is_tile": True}):
        assert ("a", "south", "b") not in allowed_pairs(read("a.csv", text_of(rows), **reading))


def test_words_that_differ_only_in_case_are_asked_about():
    text = "water,water,a\nWater,water,A\n"
    with pytest.raises(BadInputError, match=r'"Water" \(row 2, column 1.*"water".*--keep-case'):
        read("a.csv", text)
    with pytest.raises(BadInputError, match="Are they one tile"):
        read("a.csv", "1,2.0\n2,1.0\n")
    assert len(read("a.csv", text, keep_case=True).names) == 4
    assert read("a.csv", text.replace("W", "w")).names == ("A", "a", "water")


def test_blocks_are_flat_examples_for_a_flat_request(tmp_path):
    (tmp_path / "a.csv").write_text("sea,sand\nsea,sea\n\ngrass,sand\ngrass,grass\n")
    model = qollapse.load(tmp_path / "a.csv")
    assert qollapse.generate(model, size=(2, 2, 2), seed=1).lattice == "cube"
    flat = qollapse.generate(model, size=(8, 3), seed=1).model
    assert [tuple(each.size) for each in flat.learned.samples] == [(2, 2), (2, 2)]


@needs_data
@pytest.mark.parametrize(
    ("name", "size", "tiles"),
    [
        ("meadow.csv", (5, 4), {"boat"}),
        ("house.csv", (4, 4), {"chimney"}),
        ("c-array.txt", (4, 4), {"0", "1", "2"}),
        ("aisles.txt", (7, 5), {"#", "(blank)"}),
        ("emoji.txt", (4, 4), {"🌲", "🌊", "⛰️"}),
    ],
)
def test_the_shared_cases_are_read_whole(name, size, tiles):
    model = qollapse.load(DATA / "cases" / name)
    assert tuple(model.region.size) == size
    assert tiles <= set(model.names) if name.endswith(".csv") else tiles == set(model.names)


@needs_data
def test_a_block_for_each_level_is_a_cube():
    model = qollapse.load(DATA / "cases" / "cube.csv")
    assert (model.lattice, tuple(model.region.size)) == ("cube", (3, 2, 3))
    assert cells_of(model)[1] == [["air", "air", "air"], ["air", "post", "air"]]


@pytest.mark.parametrize("between", ["\n", "\n\n", ",,,\n", "\nLevel 2\n", ",,,\nLevel 2,,,\n"])
def test_a_spreadsheets_ways_give_the_same_cube(between):
    first = "Level 1\n" * ("Level" in between) + text_of(ISLAND[:2])
    assert cells_of(read("a.csv", first + between + text_of(ISLAND[2:]))) == [
        ISLAND[:2],
        ISLAND[2:],
    ]


@settings(max_examples=40)
@given(st.integers(2, 6), st.integers(2, 4), st.integers(1, 3), st.integers(0, 999))
def test_what_is_written_reads_back(width, height, depth, seed):
    names = ["air", "stone wall", "7", "a,b"]
    size = (width, height, depth)[: 2 + (depth > 1)]
    cells = np.random.default_rng(seed).integers(0, 4, size[::-1], np.int32)
    model = read("a.csv", written(Content(names, size, cells.ravel(), True)))
    assert cells_of(model) == np.array(names)[cells].tolist()


@pytest.mark.parametrize("every_level", [False, True])
def test_a_cubes_labels_are_no_tiles(every_level):
    header, remarks = [[*"ABCD", "Notes"]], [["checked"], [""], ["checked"], ["checked"]]
    level = beside([], ISLAND, remarks)
    text = text_of(header + level) + "\n" + text_of(header * every_level + level)
    assert cells_of(read("a.csv", text)) == [ISLAND, ISLAND]
