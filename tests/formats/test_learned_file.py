"""Model files of format 2, which carry their samples."""

import json

import pytest

import qollapse
from tests.support.data import ROOT
from tests.support.drawings import kinds
from tests.support.samples import read

FIXTURES = ROOT / "tests" / "fixtures"
STORED = (FIXTURES / "v2" / "hills.json").read_text()


def test_a_learned_file_gives_the_contents_and_notes_of_its_sample(tmp_path):
    sample = qollapse.load(FIXTURES / "v2" / "hills.csv")
    qollapse.save_model(sample, tmp_path / "hills.json")
    first, second = (
        qollapse.generate(model, size=(30, 12), seed=3)
        for model in (sample, tmp_path / "hills.json")
    )
    assert (first.names == second.names).all()
    assert kinds(first) == kinds(second) == ["blank-is-tile", "ground"]


def test_the_stored_file_opens_whole_and_is_written_as_it_is(tmp_path):
    qollapse.save_model(FIXTURES / "v2" / "hills.json", tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == STORED
    assert "          5,5,5,5,5,5,2,5,5,5,5,5,5,5,5,5,5,5,5,5,5,5\n" in STORED
    names = qollapse.generate(FIXTURES / "v2" / "hills.json", seed=1).names
    assert (names.shape, set(names[0])) == ((10, 22), {"(blank)"})


@pytest.mark.parametrize("name", ["model.json", "learned.json"])
def test_a_file_of_format_1_stays_so(name, tmp_path):
    qollapse.save_model(FIXTURES / "v1" / name, tmp_path / name)
    written = json.loads((tmp_path / name).read_text())
    assert (written["version"], "learned" in written) == (1, False)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"samples": []}, 'no "samples"'),
        ({"samples": [{"size": [2, 2], "cells": [0]}]}, "sample 1: 1 cells do not fill 2×2"),
        ({"samples": [{"size": [1, 1], "cells": [7]}]}, "an index into the 7 tiles"),
        ({"samples": [{"size": [1, 1], "cells": [-1]}]}, "sample 1: it is empty"),
        ({"samples": [{"size": [1, 1], "cells": [0], "layout": "odd"}]}, 'unknown layout "odd"'),
        ({"symmetry": 9}, "the symmetry must be 1 to 8"),
        ({"alike": [7]}, '"alike" must hold an index'),
        ({"edges": [{"tiles": ["rokc"], "sides": ["south"]}]}, 'Did you mean "rock"'),
    ],
)
def test_a_mistake_in_what_was_learned_is_named(change, message):
    value = json.loads(STORED)
    value["learned"] |= change
    with pytest.raises(qollapse.BadInputError, match=f'"learned".*{message}'):
        qollapse.generate(read("hills.json", json.dumps(value)))
