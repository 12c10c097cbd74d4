import numpy as np
import pytest

from tests.support import ways
from tests.support.data import DATA, ROOT, needs_data


def names_in(line):
    return np.array(line["tiles"])[line["cells"]].reshape(line["size"][::-1])


@needs_data
def test_a_text_level_is_jumped_through(cli):
    solid = "X,S,Q,Y,L,R,<,>,[,]"
    route = ["--route", "1,12:40,12:-2,12", "--solid", solid, "--jump", "3,3"]
    sample = DATA / "text" / "platform-specific.lvl"
    (line,) = cli("generate", sample, "--size", "80x14", "--seed", 1, *route, "--json").lines
    stops = [(1, 12), (40, 12), (78, 12)]
    assert ways.can_jump_through(np.isin(names_in(line), solid.split(",")), stops, 3, 3)
    assert (line["route"][0], line["route"][-1]) == (961, 1038)


def test_a_stored_model_keeps_both_its_routes(cli):
    stored = ROOT / "tests" / "fixtures" / "v2" / "routes.json"
    (line,) = cli("generate", stored, "--size", "30x8", "--seed", 1, "--json").lines
    rock = names_in(line) == "rock"
    assert ways.can_jump_through(rock, [(0, 6), (29, 2)], 1, 2)
    assert ways.reaches([(0, 0), (29, 0)], ways.steps_on(~rock)[1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--route 0,0:a --walk ew", "--route takes"),
        ("--route 0,0:1,1 --solid ew --jump 3", "--jump takes RISE,REACH"),
        ("--walk ew", "two stops"),
    ],
)
def test_a_malformed_route_is_refused(cli, options, words):
    outcome = cli("generate", "pipes", "--size", "4x4", *options.split())
    assert outcome.status == 2
    assert words in outcome.err
