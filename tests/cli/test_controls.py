import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

from tests.support.lakes import write_lakes


def longest_run(lines):
    return max(len(list(run)) for line in lines for on, run in itertools.groupby(line) if on)


def least_distance(chosen):
    return min(abs(a - b).sum() for a, b in itertools.combinations(np.argwhere(chosen), 2))


def clash(one, other):
    return any({a, b} == {"water", "grass"} for a, b in zip(one, other, strict=True))


PROMISES = {
    "--pin 2,1=water --pin -1,-1=grass": lambda m: (m[1, 2], m[-1, -1]) == ("water", "grass"),
    "--ban water,grass": lambda m: (m == "sand").all(),
    "--ban 2:,:1=sand,grass": lambda m: (m[:2, 2:] == "water").all() and (m != "water").any(),
    "--border water": lambda m: (m[[0, -1]] == "water").all() and (m[:, [0, -1]] == "water").all(),
    "--border north=grass --border south=water": lambda m: (
        m[[0, -1]].T == ["grass", "water"]
    ).all(),
    "--weight-map grass=0": lambda m: not (m == "grass").any(),
    "--weight-map sand,grass=left.csv": lambda m: (m[:, 4:] == "water").all(),
    "--existing begun.csv": lambda m: m.shape == (2, 4) and list(m[0, ::3]) == ["water", "grass"],
    "--mask begun.csv": lambda m: np.argwhere(m != "").tolist() == [[0, 0], [0, 3], [1, 3]],
    "--wrap x": lambda m: not clash(m[:, 0], m[:, -1]),
    "--periodic": lambda m: not clash(m[:, 0], m[:, -1]) and not clash(m[0], m[-1]),
    "--limit water=5 --limit grass=:2": lambda m: (m == "water").sum() == 5 > (m == "grass").sum(),
    "--limit water,grass=40:": lambda m: (m != "sand").sum() >= 40,
    "--max-run sand=2": lambda m: longest_run([*(m == "sand"), *(m == "sand").T]) <= 2,
    "--max-run sand=1:east": lambda m: longest_run(m == "sand") == 1,
    "--separation water=4 --limit water=2:": lambda m: least_distance(m == "water") >= 4,
    "--mirror x,y": lambda m: (m == m[::-1]).all() and (m == m[:, ::-1]).all(),
    "--connected water --limit water=6:": lambda m: ndimage.label(m == "water")[1] == 1,
    "--controls more.json": lambda m: not (m == "water").any(),
}


def maps(cli, *arguments):
    for line in cli("generate", *arguments, "--seed", 1, "--count", 8, "--json").lines:
        yield np.array([*line["tiles"], ""])[line["cells"]].reshape(line["size"][::-1])


@pytest.mark.parametrize("options", PROMISES)
def test_a_control_keeps_a_promise_that_chance_does_not(cli, tmp_path, options):
    model, promise = write_lakes(tmp_path), PROMISES[options]
    Path("left.csv").write_text("1,1,1,1,0,0,0,0\n1,1,1,1,0,0,0,0\n")
    Path("begun.csv").write_text("water,,,grass\n,,,sand\n")
    Path("more.json").write_text(json.dumps({"bans": [{"tiles": ["water"]}]}))
    assert all(map(promise, maps(cli, model, *options.split())))
    assert not all(map(promise, maps(cli, model)))


def test_roads_are_connected_through_their_sockets(cli):
    sides = {"-": ["east", "west"], "|": ["north", "south"], ".": []}
    tiles = [{"name": name, "sockets": dict.fromkeys(sides[name], "road")} for name in sides]
    tiles[2]["sockets"] = dict.fromkeys(sides["-"] + sides["|"], "")
    Path("roads.json").write_text(json.dumps({"tiles": tiles}))
    options = ["roads.json", "--size", "6x6", "--pin", "0,2=-"]
    assert all((m != ".").sum() == 6 for m in maps(cli, *options, "--connected-sockets", "road"))
    assert any((m != ".").sum() > 6 for m in maps(cli, *options))


def test_a_mask_of_another_size_is_refused(cli):
    Path("mask.csv").write_text("1,1\n1,\n")
    outcome = cli("generate", "pipes", "--size", "4x1", "--mask", "mask.csv")
    assert outcome.status == 2
    assert "the mask has the size 2x2, and the region 4x1" in outcome.err


@pytest.mark.parametrize("option", ["--size 99999999999x2", "--limit cross=99999999999"])
def test_a_number_that_no_field_holds_gets_a_plain_error(cli, option):
    outcome = cli("generate", "pipes", *option.split())
    assert outcome.status == 2
    assert "can't be 99999999999" in outcome.err
