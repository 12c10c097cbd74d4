import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qollapse
from qollapse.formats.saving import save
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, TooLargeError
from tests.support.data import DATA, needs_data
from tests.support.samples import read

ROOM = ["########", "#..#...#", "#......#", "####.###"]


def rows_of(model, sample=0):
    grid = model.learned.samples[sample]
    return np.array(model.names)[np.reshape(grid.cells, grid.size[::-1])].tolist()


def characters(lines):
    return [["(blank)" if sign == " " else sign for sign in line] for line in lines]


@needs_data
@pytest.mark.parametrize("extension", ["", ".txt", ".csv", ".MAP"])
@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("cases/level.txt", (16, 13)),
        ("text/cave.lvl", (12, 15)),
        ("text/platform-specific.lvl", (64, 14)),
    ],
)
def test_a_real_level_is_read_under_any_name(name, size, extension, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / f"level{extension}").write_bytes((DATA / name).read_bytes())
    model = qollapse.load(f"level{extension}")
    assert tuple(model.region.size) == size
    assert rows_of(model) == characters((DATA / name).read_text().splitlines())


@pytest.mark.parametrize(
    "text",
    [
        "\n\n" + "\n".join(ROOM) + "\n\n\n",
        "\n\n".join(ROOM),
        "  \n".join(ROOM),
        "\n".join(ROOM).replace("#\n#..#", "# \n#..#"),
        "; first try\n" + "\n".join(ROOM),
        "Level one\n\n" + "\n".join(ROOM),
        "\n".join(ROOM) + '\nMETA {"type": "geom"}\n',
        "\n".join(" ".join(line) for line in ROOM),
        "\n".join(",".join(line) for line in ROOM),
        "\n".join("\t".join(line) for line in ROOM),
    ],
)
def test_an_editors_ways_give_the_same_level(text):
    assert rows_of(read("a.txt", text)) == characters(ROOM)


@pytest.mark.parametrize(
    "lines",
    [
        ["#####", "#   #", "# @ #", "#####"],
        ["## ##", "#   #", "#   #", "## ##"],
        ["  ####", "###  #", "#  $ #", "####  "],
        ["+--+", "|..|", "|.,|", "|..|", "+--+"],
        ["#######", "# # # #", "# # # #", "# # # #", "#######"],
        ["+---+", "| | |", "| | |", "+---+"],
        ["[]--", "{--}", "(__)"],
        [",,,~~", ",T,,~", "~~,,T"],
    ],
)
def test_spaces_commas_and_bars_may_be_tiles(lines):
    stripped = "\n".join(line.rstrip() for line in lines)
    assert rows_of(read("a.lvl", stripped, no_blank_is_tile=True)) == characters(lines)


@pytest.mark.parametrize(
    "text", ["sea sea sand\nsand grass sea\n", "An island\nsea   sea    sand\n sand  grass  sea\n"]
)
def test_words_are_tiles(text):
    assert rows_of(read("a.dat", text)) == [["sea", "sea", "sand"], ["sand", "grass", "sea"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("####\n#.#\n####\n", "line 2 has 3 characters, and others have 4"),
        ("sea sea sand\nsea sea\nsand sea sea\n", "line 2 has 2 words, and others have 3"),
        (b"\x7fELF\x02\x01\x01\0\0", '".lvl2" is not a format to read'),
    ],
)
def test_what_is_no_level_is_explained(text, message):
    with pytest.raises(BadInputError, match=message):
        read("a.lvl2", text)


@pytest.mark.parametrize("name", ["a.txt", "a.h", "a.csv", "a.json"])
@pytest.mark.parametrize(
    "text", ["[[1, 1, 0], [0, -2, 1]]", '[\n  ["1", "1", "0"],\n  ["0", "-2", "1"]\n]']
)
def test_an_array_is_read_under_any_name(name, text):
    assert rows_of(read(name, text)) == [["1", "1", "0"], ["0", "-2", "1"]]


@pytest.mark.parametrize(
    "text",
    [
        "{1,1,0},\n{0,2,1},\n",
        "// first\nconst int map[2][3] = {\n  {1, 1, 0}, /* top */\n  {0, 2, 1}\n};\n",
        "uint8_t map[] = {\n  1, 1, 0,\n  0, 2, 1,\n};",
        "LEVEL = np.array([(1, 1, 0),  # top\n    (0, 2, 1)], dtype=int)",
        "[[1 1 0]\n [0 2 1]]",
        "var rows = [\n  '110',\n  '021',\n]",
        '"110",\n"021",',
    ],
)
def test_rows_from_a_program_are_the_array_that_they_are(text):
    assert rows_of(read("a.txt", text)) == characters(["110", "021"])


def test_one_visible_character_is_one_cell():
    row = ["⛰️", "🇫🇷", "👩‍🌾", "👍🏽"]
    assert rows_of(read("a.txt", "".join(row) + "\n" + "".join(row[::-1]))) == [row, row[::-1]]


def test_levels_of_different_sizes_in_one_file_are_a_sample_each():
    model = read("a.txt", "\n".join([*ROOM, "", "###", "#.#"]))
    assert [rows_of(model, 0), rows_of(model, 1)] == [characters(ROOM), characters(["###", "#.#"])]


def test_a_column_of_names_is_still_a_csv_file():
    assert read("a.csv", "water\ngrass\nwater\n").names == ("grass", "water")


@pytest.mark.parametrize("text", ["ababa\n" * 2, "aa bb aa bb aa\n" * 2])
def test_too_many_cells_are_refused(text, monkeypatch):
    monkeypatch.setenv("QOLLAPSE_MAX_CELLS", "8")
    with pytest.raises(TooLargeError, match="QOLLAPSE_MAX_CELLS"):
        read("a.txt", text)


def test_a_level_is_written_under_its_samples_extension(tmp_path):
    result = qollapse.generate(read("a.map", "\n".join(ROOM)), seed=1)
    result.save(tmp_path / "b.map")
    assert (tmp_path / "b.map").read_text().splitlines() == list(map("".join, result.names))


@settings(max_examples=60)
@given(
    st.sampled_from(
        [
            "#.",
            "X-{}é",
            "012",
            ["sea", "7", "g"],
            ["bend 0", "a,b", "x"],
            ["10", "11"],
            ["<b>", "[", "]"],
        ]
    ),
    st.tuples(st.integers(2, 7), st.integers(2, 5), st.integers(1, 3)),
    st.integers(0, 999),
)
def test_what_is_written_reads_back(tmp_path_factory, names, size, seed):
    size, path = size[: 2 + (size[2] > 1)], tmp_path_factory.getbasetemp() / "written.txt"
    model = qollapse.learn([list(names)])
    model = read("a.txt", "aa bb\nbb aa") if len(names[0]) > 1 else model
    cells = np.random.default_rng(seed).integers(0, len(names), size[::-1], np.int32)
    save(Content(list(names), size, cells.ravel(), True), model, path)
    assert rows_of(read("b.txt", path.read_bytes())) == np.array(list(names))[cells].tolist()


@pytest.mark.parametrize("name", ["a.txt", "a.json"])
def test_an_array_past_the_limit_is_refused_as_such(name, monkeypatch):
    monkeypatch.setenv("QOLLAPSE_MAX_CELLS", "100")
    with pytest.raises(TooLargeError, match="cells"):
        read(name, str([[1, 2] * 10] * 20).encode())
