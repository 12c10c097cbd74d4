import base64
import gzip
import hashlib
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import ttest_ind

import qollapse
from qollapse.cli.main import run
from qollapse.formats.bank_file import bank_bytes, read_bank
from qollapse.quantum.backends.aer import Aer
from qollapse.quantum.backends.backend import simulated
from qollapse.quantum.supplies.coins import chosen_by_flips
from tests.support.calls import ask, caller, refusal
from tests.support.data import DATA, ROOT, needs_data
from tests.support.oracle import Oracle
from tests.support.paper import Case, assert_follows, box_edges, names_of
from tests.support.parities import parity_model
from tests.support.worlds import is_valid as fits_together
from tests.support.worlds import stitched

STORED = ROOT / "tests" / "fixtures" / "v3"
PIPES = STORED / "pipes.qbank"
UNEVEN = parity_model("square", weight=lambda name: 1 + name.count("1") + 2 * int(name[0]))


def drawn(model, path, count=1, size=(12, 12), **more):
    arguments = {"method": "guided", "backend": f"bank:{path}", "seed": 1, "size": size} | more
    return list(qollapse.sample(model, count, **arguments))


def is_valid(result):
    oracle = Oracle(result.model, qollapse.Region(result.size), result.model.controls)
    return oracle.is_valid(oracle.content(result.cells.ravel()))


@pytest.mark.parametrize(
    ("model", "method", "size"), [("pipes", "guided", (12, 12)), ("skyline", "qwfc", (10, 10, 5))]
)
def test_stored_bank_still_holds_the_circuits_of_its_model(model, method, size):
    results = drawn(model, STORED / f"{model}.qbank", 3, size, method=method)
    assert all(map(is_valid, results)) and len({each.cells.tobytes() for each in results}) == 3
    assert all(each.stats.stand_in_shots <= 0.1 * each.stats.shots for each in results)
    assert {job.backend for each in results for job in each.provenance} == {"fake:fez"}


@pytest.mark.parametrize(
    ("name", "size", "count"),
    [
        ("uneven", 6, 40),
        pytest.param("Knots", 8, 20, marks=needs_data),
        pytest.param("Castle", 8, 20, marks=needs_data),
    ],
)
def test_tile_frequencies_from_a_bank_are_those_of_guided(tmp_path, name, size, count):
    model = UNEVEN if name == "uneven" else qollapse.load(DATA / f"tilesets/{name}.xml")
    report = qollapse.bank(model, tmp_path / "b", size=(size, size), maps=count, seed=1)
    assert report.jobs == len(report.provenance) == 1
    banked = drawn(model, tmp_path / "b", count, (size, size), seed=2)
    live = qollapse.sample(model, count, size=(size, size), method="guided", seed=3)
    counts = [
        [np.bincount(each.cells.ravel(), minlength=len(model.tiles)) for each in maps]
        for maps in (banked, live)
    ]
    assert np.nanmin(ttest_ind(*counts).pvalue) > 1e-3
    assert sum(each.stats.shots for each in banked) < 0.65 * count * size**2


@pytest.mark.parametrize("model", [UNEVEN, parity_model("square")], ids=["weights", "parities"])
@pytest.mark.parametrize("banked", [(2, 2), (1, 1)], ids=["its circuit", "flips"])
def test_bank_gives_the_papers_distribution_from_its_circuit_or_from_flips(tmp_path, model, banked):
    qollapse.bank(model, tmp_path / "b", size=banked, method="qwfc", maps=5000, seed=1)
    results = drawn(model, tmp_path / "b", 200, (2, 2), method="qwfc")
    case = Case(model, {}, 2, box_edges("square", (2, 2), False), [0, 1, 2, 3], {})
    assert_follows([names_of(each) for each in results], case.exact(case.order)[0])
    notes = {note.kind: note.details for note in results[0].notes}
    shots = str(results[0].stats.shots)
    assert notes == ({} if banked == (2, 2) else {"stand-ins": {"standIns": shots, "shots": shots}})


def test_flips_give_exactly_the_odds_asked_for():
    numbers, digit = np.arange(1 << 16), iter(range(15, -1, -1))
    chances = np.tile([0.1, 0, 0.65, 0.25], (len(numbers), 1))
    chosen = chosen_by_flips(chances, lambda rows: numbers[rows] >> next(digit, 0) & 1)
    assert abs(np.bincount(chosen) / len(numbers) - chances[0]).max() <= 2**-16


def test_map_uses_no_shot_twice_and_each_is_in_the_file():
    (result,) = drawn("pipes", PIPES, size=(30, 30), record_circuits=True)
    assert len({each.shot for each in result.circuits}) == result.stats.shots
    recorded = [
        "".join(map(str, shot[::-1]))
        for each in read_bank(PIPES.read_bytes()).recordings
        for shot in np.unpackbits(
            np.frombuffer(each.bits, np.uint8), count=each.shots * each.width, bitorder="little"
        ).reshape(each.shots, -1)
    ]
    assert all(len(recorded[each.shot]) == len(each.outcome) for each in result.circuits)
    single = [each for each in result.circuits if len(each.cells) == 1]
    assert single and all(recorded[each.shot] == each.outcome for each in single)
    assert is_valid(result)


def test_recorded_shots_decide_the_map_and_the_seed_chooses_no_tile(tmp_path):
    anything = qollapse.Model([*map(qollapse.Tile, "abcde")], [*map(qollapse.Rule, "abcde")])
    qollapse.bank(anything, tmp_path / "b", size=(4, 4), maps=1, seed=1)
    bank = read_bank((tmp_path / "b").read_bytes())
    zeros = [replace(each, bits=bytes(len(each.bits))) for each in bank.recordings]
    (tmp_path / "b").write_bytes(bank_bytes(replace(bank, recordings=zeros)))
    results = drawn(anything, tmp_path / "b", 3, (20, 20))
    assert {name for each in results for name in each.names.flat} == {"a"}
    assert results[0].stats.stand_in_shots > 0


def test_world_is_drawn_from_a_bank_with_its_provenance():
    arguments = {"method": "guided", "backend": f"bank:{PIPES}", "endless": "x"}
    assert fits_together(qollapse.load("pipes"), stitched("pipes", (3, 1), (8, 5), **arguments))
    (chunk,) = qollapse.chunks("pipes", [(0, 0)], size=(8, 5), seed=1, **arguments)
    assert [job.backend for job in chunk.provenance] == ["fake:fez"]
    assert 0 <= chunk.stats.stand_in_shots < chunk.stats.shots / 2


def test_drawing_loads_no_quantum_library():
    script = f"""
import sys
sys.modules.update(dict.fromkeys(["qiskit", "qiskit_aer", "qiskit_ibm_runtime", "stim"]))
import qollapse
qollapse.generate("pipes", size=(6, 6), method="guided", backend={f"bank:{PIPES}"!r})
bank = {f"bank:{STORED}/skyline.qbank"!r}
qollapse.generate("skyline", size=(3, 3, 5), method="qwfc", backend=bank)
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)


def test_sidecar_gets_the_bytes_once_and_opens_no_path(sidecar, tmp_path):
    data = bank_bytes(replace(read_bank(PIPES.read_bytes()), maps=123))
    client, name = caller("connect", sidecar), f"bank:{hashlib.sha256(data).hexdigest()}"
    body = {"model": {"preset": "pipes"}, "region": {"size": [5, 5]}, "method": "guided", "seed": 1}
    by_path = refusal(client, "Generate", body | {"backend": f"bank:{PIPES}"})
    assert "opens no files" in by_path.message
    assert refusal(client, "Generate", body | {"backend": name}).failure["kind"] == "unknown-model"
    carrying = {"backend": "bank", "options": {"bank": base64.b64encode(data).decode()}}
    first, second = (ask(client, "Generate", body | each) for each in (carrying, {"backend": name}))
    (here,) = drawn("pipes", PIPES, size=(5, 5))
    assert first["content"]["backend"] == name
    assert first["content"]["cells"] == second["content"]["cells"] == here.cells.ravel().tolist()
    with qollapse.connect(sidecar.grpc) as remote:
        for _ in range(2):
            there = remote.generate(
                "pipes", size=(5, 5), method="guided", seed=1, backend=f"bank:{PIPES}"
            )
            assert (there.cells == here.cells).all() and there.provenance == here.provenance


def reweighted():
    pipes = qollapse.load("pipes")
    return replace(pipes, rules=[replace(r, weight=1 + (r.tile == "cross")) for r in pipes.rules])


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        ("platformer", {}, "another model, with the tiles"),
        (reweighted(), {}, "rules or weights differ"),
        ("pipes", {"method": "qwfc", "size": (2, 2)}, 'circuits of the method "guided"'),
        ("pipes", {"backend": "bank"}, "name the bank's file"),
        ("pipes", {"backend": "bank:nowhere"}, "cannot read"),
    ],
)
def test_bank_for_something_else_is_refused(model, arguments, words):
    with pytest.raises(qollapse.BadInputError, match=words):
        drawn(model, PIPES, **arguments)


def test_bank_that_is_too_small_says_so():
    with pytest.raises(qollapse.TooLargeError, match=r"too small.*20 maps of 10x10x5"):
        drawn("skyline", STORED / "skyline.qbank", size=(100, 100, 5), method="qwfc")


def test_damaged_newer_or_oversized_file_is_refused(tmp_path, monkeypatch):
    data = PIPES.read_bytes()
    bank, flipped = read_bank(data), bytes([data[5000] ^ 1])
    cut = replace(bank.recordings[0], bits=b"1")
    monkeypatch.setenv("QOLLAPSE_MAX_BANK_BYTES", "100000")
    for damaged, words in [
        (data[:-9], "damaged"),
        (data[:5000] + flipped + data[5001:], "damaged"),
        (b"", "no bank"),
        (gzip.compress(b"{}"), "no bank"),
        (bank_bytes(replace(bank, recordings=[cut])), "damaged"),
        (bank_bytes(replace(bank, version=2)), "Upgrade Qollapse"),
        (gzip.compress(bytes(10**6)), "QOLLAPSE_MAX_BANK_BYTES"),
    ]:
        (tmp_path / "b.qbank").write_bytes(damaged)
        with pytest.raises(qollapse.BadInputError, match=f"b.qbank.*{words}"):
            drawn("pipes", tmp_path / "b.qbank")


def test_command_tells_the_cost_and_keeps_the_users_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    words = [
        "bank",
        "skyline",
        "--size",
        "4x4x3",
        "--method",
        "qwfc",
        "--maps",
        "5",
        "--seed",
        "1",
        "-o",
        "b.qbank",
        "--json",
    ]
    (tmp_path / "b.qbank").write_text("mine")
    assert run([*words, "--dry-run"]) == 0
    planned = json.loads(capsys.readouterr().out)
    assert run(words) == 2 and (tmp_path / "b.qbank").read_text() == "mine"
    assert run([*words, "--overwrite"]) == run(words) == 0
    made = json.loads(capsys.readouterr().out.splitlines()[0])
    assert all(made[key] == planned[key] > 0 for key in ("jobs", "circuits", "estimatedSeconds"))
    bank = read_bank((tmp_path / "b.qbank").read_bytes())
    assert sum(each.shots for each in bank.recordings) == made["shots"] == planned["shots"]


def test_coin_flips_in_place_of_a_device_get_a_warning(monkeypatch, tmp_path):
    def flipping(self, job, seed, run):
        random = np.random.default_rng(seed)
        return simulated("aer", [random.random((n, c.classical_bits)) < 0.5 for c, n in job], seed)

    pipes = {"size": (6, 4), "method": "qwfc", "on_invalid": "repair", "seed": 1}
    assert not qollapse.generate("pipes", **pipes | {"size": (3, 2), "backend": "fake:fez"}).notes
    monkeypatch.setattr(Aer, "measure", flipping)
    results = list(qollapse.sample("pipes", 20, **pipes))
    qollapse.bank("pipes", tmp_path / "b", maps=5, **pipes)
    results += drawn("pipes", tmp_path / "b", **pipes)
    results.append(qollapse.generate("pipes", size=(6, 6), method="guided", seed=1))
    assert all([note.kind for note in each.notes] == ["chance"] for each in results)


def test_noise_model_shares_jobs_and_the_count_changes_no_map():
    arguments = {"size": (4, 2), "method": "guided", "backend": "fake:manila", "max_qubits": 3}
    results = list(qollapse.sample("pipes", 4, seed=1, **arguments))
    jobs = {job for each in results for job in each.provenance}
    assert len(jobs) == max(each.stats.jobs for each in results)
    alone = qollapse.generate("pipes", seed=results[2].seed, **arguments)
    assert (alone.cells == results[2].cells).all()
