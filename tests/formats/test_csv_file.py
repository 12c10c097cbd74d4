import csv

import pytest

import qollapse
from qollapse.model.errors import BadInputError
from qollapse.wire.models import model_hash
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
