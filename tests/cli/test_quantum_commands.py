import json

import pytest
from PIL import Image

from qollapse.cli.main import run


def test_circuit_prints_its_size_and_map(capsys, tmp_path):
    path = tmp_path / "c.qasm"
    assert (
        run(["circuit", "pipes", "--size", "1x4", "--conflict-qubit", "--json", "-o", str(path)])
        == 0
    )
    printed = json.loads(capsys.readouterr().out)
    assert (printed["qubits"], printed["conflictBit"], len(printed["cells"])) == (13, 12, 4)
    assert path.read_text().startswith("OPENQASM 3")


def test_distribution_prints_a_line_per_content(capsys):
    assert run(["distribution", "checkerboard", "--size", "2x1", "--json"]) == 0
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert sorted(line["cells"] for line in lines) == [[0, 1], [1, 0]]
    assert {(line["probability"], line["validShare"]) for line in lines} == {(0.5, 1)}


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("distribution pipes --size 2x2 --method wfc", 2, '"qwfc" or "cwfc"'),
        ("distribution pipes --size 2x2 --method cwfc --order snake", 2, "order is for"),
        ("distribution checkerboard --size 3x3 --periodic", 1, "no draw"),
        ("circuit pipes --size 2x2 --order 0,1,2", 2, "cell 3 is missing"),
        ("circuit pipes --size 2x2 --limit cross=0:1", 2, "wfc or guided"),
    ],
)
def test_bad_request_is_explained(capsys, command, status, words):
    assert run(command.split()) == status
    assert words in capsys.readouterr().err


def test_paper_reruns_every_experiment(tmp_path):
    assert run(["paper", "-o", str(tmp_path)]) == 0
    assert len([Image.open(path).verify() for path in tmp_path.glob("*.png")]) == 6
    findings = json.loads((tmp_path / "findings.json").read_text())
    for name, value in findings.items():
        if "on Aer" in name or "retried" in name:
            assert value == 1
        elif "noise model" in name:
            assert 0 < value < 1
    assert findings["hexagons: total variation of QWFC and CWFC"] > 0.1
