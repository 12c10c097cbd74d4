import json
import socket
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.support.calls import Connect, ask
from tests.support.lakes import write_lakes

CASES = [
    "pipes --size 12x8",
    "hexmap --radius 3 --method cwfc",
    "skyline --size 4x4x3 --method qwfc",
    "pipes --size 4x3 --method hwfc --partitions columns",
    "platformer --size 5x6 --method guided --max-qubits 5",
]


@pytest.mark.parametrize("case", CASES)
def test_a_seed_gives_the_same_cells_in_process_and_over_both_protocols(cli, sidecar, case):
    def results(*more):
        lines = cli("generate", *case.split(), "--count", 3, "--json", *more).lines
        return [line | {"stats": None, "provenance": None} for line in lines]

    here = results("--seed", 0)
    assert len(here) == 3
    assert all(line["valid"] for line in here)
    assert results("--seed", 0, "--server", sidecar.grpc) == here
    assert results("--seed", 0, "--server", sidecar.http) == here
    assert results("--seed", 1) != here


def test_json_has_every_promised_field_even_at_its_default(cli):
    (line,) = cli("generate", "checkerboard", "--seed", 0, "--json").lines
    assert (line["seed"], line["violations"], line["backend"], line["size"]) == (0, [], "", [3, 3])
    counts = ["circuits", "jobs", "maxQubits", "twoQubitGates", "measuredCells", "repairedCells"]
    assert [line["stats"][name] for name in counts] == [0] * 6
    assert line["stats"]["milliseconds"] > 0


def test_a_drawn_seed_is_reported_and_repeats_the_result(cli):
    first = cli("generate", "pipes")
    seed = first.err.split("seed ")[1].split(",")[0]
    assert cli("generate", "pipes", "--seed", seed).out == first.out


def test_without_an_output_the_result_is_printed(cli):
    outcome = cli("generate", "checkerboard", "--size", "3x2", "--pin", "0,0=black")
    assert outcome.out == 'b w b\nw b w\n\nw "white"  b "black"\n'


def test_the_printed_request_can_be_posted_as_it_is(cli, sidecar, tmp_path):
    command = ["generate", write_lakes(tmp_path), "--seed", 0, "--limit", "water=9", "--wrap", "x"]
    body = cli(*command, "--request").out.encode()
    posted = ask(Connect(sidecar.http), "Generate", body)["content"]["cells"]
    assert posted == cli(*command, "--json").lines[0]["cells"]
    streamed = ask(
        Connect(sidecar.http), "Sample", cli(*command, "--count", 2, "--request").lines[0]
    )
    assert len(streamed) == 2


def test_files_are_numbered_so_that_they_sort(cli):
    outcome = cli("generate", "pipes", "--count", 10, "-o", "my maps é.PNG")
    names = sorted(path.name for path in Path().iterdir())
    assert names == outcome.out.splitlines()
    assert (names[0], names[-1]) == ("my maps é-01.PNG", "my maps é-10.PNG")
    with Image.open(names[0]) as picture:
        assert picture.format == "PNG"


@pytest.mark.parametrize(
    "arguments",
    [
        "map-2.csv -o map-2.csv",
        "map-2.csv -o map.csv --count 3",
        "other.csv --negative map-2.csv -o map-2.csv",
        "other.csv --existing map-2.csv -o map-2.csv",
        "other.csv --mask map-2.csv -o map-2.csv",
        "other.csv --weight-map 1=map-2.csv -o map-2.csv",
    ],
)
def test_an_input_is_never_overwritten(cli, arguments):
    Path("map-2.csv").write_text("2,2\n2,2\n")
    Path("other.csv").write_text("1,1,2,2\n1,1,2,2\n2,2,1,1\n")
    outcome = cli("generate", *arguments.split(), "--size", "2x2")
    assert (outcome.status, "map-2.csv" in outcome.err) == (2, True)
    assert Path("map-2.csv").read_text() == "2,2\n2,2\n"
    assert len(list(Path().iterdir())) == 2


def test_an_output_without_a_format_is_refused(cli):
    assert 'cannot tell a format from "."' in cli("generate", "pipes", "-o", ".", "--count", 2).err


def test_several_samples_add_up_and_a_negative_one_forbids(cli):
    Path("a.csv").write_text("a,a,b,b,a\na,a,b,b,a\n")
    Path("c.csv").write_text("a,c,a\na,c,a\n")
    Path("no.csv").write_text("b,b\n")
    command = ["generate", "a.csv", "c.csv", "--negative", "no.csv", "--size", "99x1", "--json"]
    (line,) = cli(*command, "--seed", 1).lines
    row = "".join(line["tiles"][cell] for cell in line["cells"])
    assert set(row) == set("abc")
    assert "bb" not in row


def test_the_circuits_that_ran_are_saved_with_their_outcomes(cli):
    command = "generate pipes --size 3x2 --method hwfc --partitions columns --save-circuits ran"
    assert cli(*command.split()).status == 0
    runs = json.loads(Path("ran/outcomes.json").read_text())
    assert [sorted(run["cells"]) for run in runs] == [[0, 3], [1, 4], [2, 5]]
    for run in runs:
        assert Path("ran", run["circuit"]).read_text().startswith("OPENQASM 3")
        assert set(run["outcome"]) <= {"0", "1"}


def test_options_reach_the_quantum_methods(cli):
    def stats(*options):
        command = ["generate", "checkerboard", "--size", "8x1", "--method", "qwfc", "--json"]
        return cli(*command, *options).lines[0]["stats"]

    assert stats("--reuse-qubits")["maxQubits"] < stats()["maxQubits"] == 8
    assert stats("--conflict-qubit", "--order", "0,2,1,3,4,5,6,7")["maxQubits"] > 8
    assert stats("--method", "hwfc", "--max-qubits", 3)["maxQubits"] <= 3


@pytest.mark.parametrize("policy", ["keep", "repair"])
def test_a_conflict_is_kept_or_repaired_on_request(cli, policy):
    command = "generate checkerboard --size 3x1 --method qwfc --order 0,2,1 --count 20 --seed 1"
    lines = cli(*command.split(), "--on-invalid", policy, "--json").lines
    assert any(line["violations"] for line in lines) == (policy == "keep")
    assert any(line["repaired"] for line in lines) == (policy == "repair")


@pytest.mark.parametrize("remote", [False, True])
@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("pipes --pin 0,0=crosss", 2, 'unknown tile "crosss". Did you mean "cross"?'),
        ("pipes --size 0x4", 2, "every side must be at least 1"),
        ("checkerboard --size 3x3 --periodic", 1, '"black"'),
        ("pipe", 2, 'Did you mean "pipes"?'),
        ("missing.json", 2, "missing.json"),
        ("pipes --size 12", 2, "--size takes WxH"),
        ("pipes --size 99999999999x2", 2, "size"),
        ("pipes --seed -1", 2, "from 0 to 4294967295"),
        ("pipes --count 0", 2, "at least 1"),
        ("pipes --save-circuits ran", 2, "is for quantum methods"),
        ("pipes --order snake", 2, "the option order is for"),
        ("pipes --method qwfc --connected cross", 2, "cannot honour"),
        ("pipes --limit cross=many", 2, "--limit takes TILES=MIN:MAX"),
    ],
)
def test_a_mistake_gets_one_clear_line_and_no_file(cli, sidecar, remote, arguments, status, words):
    server = ["--server", sidecar.grpc] if remote else []
    outcome = cli("generate", *arguments.split(), "-o", "out.png", *server)
    assert (outcome.status, outcome.out) == (status, "")
    assert outcome.err.startswith("error: ")
    assert words in outcome.err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("scheme", ["", "http://"])
def test_a_sidecar_that_is_not_running_is_named(cli, scheme):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"{scheme}127.0.0.1:{reserved.getsockname()[1]}"
        outcome = cli("generate", "pipes", "--server", address)
    assert outcome.status == 1
    assert outcome.err == (
        f"error: no sidecar answers at {address}. Start one with `qollapse serve`.\n"
    )


def test_the_wrong_port_of_a_sidecar_is_explained(cli, sidecar):
    for address in (sidecar.http.removeprefix("http://"), f"http://{sidecar.grpc}"):
        assert "a URL for its HTTP port" in cli("generate", "pipes", "--server", address).err


def test_tile_names_stay_text(cli):
    names = ["[red]a,b[/]", "\x1b[2J=\n"]
    model = {"tiles": [{"name": n} for n in names], "rules": [{"tile": n} for n in names]}
    Path("odd.json").write_text(json.dumps(model))
    pins = ["--pin", f"0,0={names[0]}", "--pin", f"1,0={names[1]}"]
    shown = cli("generate", "odd.json", "--size", "2x1", *pins).out
    refused = cli("generate", "odd.json", "--size", "2x1", *pins, "--ban", ",".join(names)).err
    for text in (shown, refused):
        assert '"[red]a,b[/]"' in text
        assert "\x1b" not in text


def test_a_graph_is_read_from_a_file(cli):
    other = {"a": "b", "b": "a"}
    rules = [{"tile": t, "neighbors": {"directions": "next", "tiles": other[t]}} for t in other]
    tiles = [{"name": name} for name in other]
    model = {"lattice": "graph", "directions": ["next"], "tiles": tiles, "rules": rules}
    edges = [{"from": i, "direction": "next", "to": (i + 1) % 4} for i in range(4)]
    Path("model.json").write_text(json.dumps(model))
    Path("ring.json").write_text(json.dumps({"cells": 4, "edges": edges}))
    (line,) = cli("generate", "model.json", "--graph", "ring.json", "--pin", "2=b", "--json").lines
    assert np.array_equal(line["cells"], [1, 0, 1, 0])
