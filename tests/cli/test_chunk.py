import json

import numpy as np
from PIL import Image

import qollapse
from qollapse.api.local import Local
from qollapse.cli.main import run
from qollapse.world import VERSIONS
from tests.support.sampled_worlds import SAMPLES
from tests.support.worlds import is_valid

PIPES = ["chunk", "pipes", "--size", "6x4", "--seed", "0"]


def lines(capsys):
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_json_has_a_line_for_each_chunk_and_they_fit(capsys):
    assert run([*PIPES, "--at", "-1,-1000000", "--at", "0,-1000000", "--json"]) == 0
    west, east = lines(capsys)
    assert (west["at"], west["size"], west["worldVersion"]) == (
        [-1, -1000000],
        [6, 4],
        VERSIONS[-1],
    )
    assert (west["valid"], west["seed"], west["method"]) == (True, 0, "wfc")
    both = np.hstack([np.reshape(each["cells"], (4, 6)) for each in (west, east)])
    assert is_valid(qollapse.load("pipes"), both)


def test_a_sidecar_gives_the_same_chunk_in_both_protocols(capsys, sidecar):
    for server in ([], ["--server", sidecar.grpc], ["--server", sidecar.http]):
        assert run([*PIPES, "--at", f"{10**17},-5", "--json", *server]) == 0
    here, *served = lines(capsys)
    assert [(each["at"], each["cells"]) for each in served] == [(here["at"], here["cells"])] * 2


def test_files_are_named_after_their_places(tmp_path):
    assert run([*PIPES, "--at", "0,0", "--at", "-2,1", "-o", str(tmp_path / "map.png")]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["map_-2_1.png", "map_0_0.png"]
    with Image.open(tmp_path / "map_0_0.png") as picture:
        assert picture.width * 4 == picture.height * 6


def test_a_bad_place_is_refused_before_any_chunk_is_printed(capsys):
    assert run(["chunk", "platformer", "--size", "8x8", "--at", "0,0", "--at", "0,1"]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert "endless along x only: its y must be 0" in printed.err


def test_a_world_without_a_version_is_the_newest(capsys):
    assert run(["chunk", str(SAMPLES / "isles.txt"), "--size", "8x8", "--at", "0,0"]) == 0
    assert f"world version {VERSIONS[-1]}" in capsys.readouterr().err


def test_the_notes_of_every_chunk_are_told_once(cli, monkeypatch):
    chunks = Local.chunks

    def noted(*arguments):
        for each in chunks(*arguments):
            each.content.notes.add(kind="own", message=f"only at {each.at[0]}")
            each.content.notes.add(kind="common", message="everywhere")
            yield each

    monkeypatch.setattr(Local, "chunks", noted)
    told = cli(*PIPES, "--at", "0,0", "--at", "1,0").err
    assert [told.count(text) for text in ("only at 0", "only at 1", "everywhere")] == [1, 1, 1]
