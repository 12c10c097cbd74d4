"""Each bundle, moved into a read-only folder with a space and an accent in its name."""

import json
import shutil
import socket
import struct
import subprocess
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import pytest

import qollapse
from tests.support import golden_worlds
from tests.support.bundles import Bundle, built
from tests.support.calls import SMALL, Connect, Grpc, ask, eventually, refusal
from tests.support.data import ROOT, needs_data
from tests.support.processes import run_cli
from tests.support.sampled_worlds import SAMPLES
from tests.support.worlds import stitched
from tests.world import test_golden as first_worlds
from tests.world.living import test_third_golden as third_worlds

COMMANDS = """
import contextlib, io, json, sys
from numba.core import event
from numba.core.dispatcher import Dispatcher
from qollapse.cli.main import run

outputs = []
with event.install_recorder("numba:compile") as compiles:
    for arguments in json.load(sys.stdin):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            assert run(arguments) == 0, arguments
        outputs.append(output.getvalue())
compiled = sorted({str(each.data["dispatcher"]) for _, each in compiles.buffer})
print(json.dumps({"outputs": outputs, "compiled": compiled}))
"""


@pytest.fixture(scope="module", params=["linux-x64", "windows-x64"])
def bundle(request, tmp_path_factory):
    source = built(request.param)
    home = tmp_path_factory.mktemp("home")
    folder = shutil.copytree(source, home / "Zoë's games é" / "the sidecar")
    subprocess.run(["chmod", "-R", "a-w", folder], check=True)
    yield Bundle(request.param, folder, home)
    subprocess.run(["chmod", "-R", "u+w", folder], check=True)
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def served(bundle):
    with bundle.serving(bundle.home / "stop") as sidecar:
        yield sidecar
    assert sidecar.process.returncode == 0, "it did not end by itself when the stop file came"


def outputs_without_compiling(bundle, commands):
    script = bundle.home / "commands.py"
    script.write_text(COMMANDS)
    done = bundle.run(bundle.python, "-I", script, given=json.dumps(commands))
    assert done.returncode == 0, done.stderr
    answer = json.loads(done.stdout)
    assert answer["compiled"] == []
    return answer["outputs"]


def test_its_program_generates_what_an_installation_does_and_says_no_more(bundle):
    """The name of the tile is one that Windows programs take for a wildcard."""
    sample = bundle.home / "échantillon.txt"
    sample.write_text("..*..\n.*.*.\n..~..\n.....\n")
    request = ["generate", sample, "--size", "9x7", "--seed", 3, "--likeness", 0, "--json"]
    request += ["--border", ".", "--pin", "4,3=*"]
    done = bundle.run(bundle.program, *request)
    assert done.returncode == 0 and "compiling" not in done.stderr, done.stderr
    assert json.loads(done.stdout)["cells"] == json.loads(run_cli(*request).stdout)["cells"]


def test_no_kind_of_request_compiles(bundle):
    isles, cliffs = str(SAMPLES / "isles.txt"), str(SAMPLES / "cliffs.txt")
    picture = str(bundle.home / "côte.png")
    requests = [
        ["coast", "-o", picture],
        ["dungeon", "--border", "rock", "--connected-sockets", "room,wall,hall"],
        ["city", "--size", "8x8x6"],
        [isles],
        [isles, "--pattern-size", "3", "--symmetry", "8", "--likeness", "0"],
        [isles, "--pattern-size", "2"],
        [isles, "--sketch", isles, "--share", "~=0.5"],
        ["coast", "--sketch", str(bundle.home / "sketch.csv")],
        [isles, "--size", "24x24", "--route", "3,3:20,20", "--walk", "~"],
        [cliffs],
    ]
    (bundle.home / "sketch.csv").write_text("sea,sea\nsea,grass\n")
    commands = [["generate", *words, "--seed", "1", "--json"] for words in requests]
    commands += [["chunk", "coast", "--size", "8x8", "--at", "0,0", "--json"]]
    outputs = outputs_without_compiling(bundle, commands)
    assert all(json.loads(output)["valid"] for output in outputs)


def test_it_holds_every_entry_compiled(bundle):
    sources = (ROOT / "server").rglob("kernels/**/*.py")
    entries = sum(path.read_text().count("\n@entry\n") for path in sources)
    indexes = list(bundle.folder.glob("**/qollapse/compiled/*/*.nbi"))
    assert len(indexes) == entries
    assert all(b"generic" in index.read_bytes() for index in indexes)


def test_it_gives_the_golden_worlds_of_version_3(bundle):
    commands = [third_worlds.arguments(name) for name in third_worlds.DIGESTS]
    digests = map(third_worlds.digest, outputs_without_compiling(bundle, commands))
    assert dict(zip(third_worlds.DIGESTS, digests, strict=True)) == third_worlds.DIGESTS


def test_it_makes_a_playable_level_and_draws_from_a_bank(bundle):
    bank = ROOT / "tests" / "fixtures" / "v3" / "skyline.qbank"
    commands = [
        ["generate", str(ROOT / "examples" / "cellar.tmx")],
        ["generate", "skyline", "--method", "qwfc", "--backend", f"bank:{bank}"],
    ]
    outputs = outputs_without_compiling(
        bundle, [[*each, "--seed=1", "--json"] for each in commands]
    )
    level, skyline = map(json.loads, outputs)
    assert level["scores"]["reachable"] == 1
    assert "Player" in [entity["kind"] for entity in level["entities"]]
    assert skyline["valid"] and skyline["provenance"][0]["backend"].startswith("fake:")


@needs_data
def test_it_gives_the_golden_worlds_of_version_2(bundle):
    commands = [golden_worlds.arguments(name) for name in golden_worlds.DIGESTS]
    digests = map(golden_worlds.digest, outputs_without_compiling(bundle, commands))
    assert dict(zip(golden_worlds.DIGESTS, digests, strict=True)) == golden_worlds.DIGESTS


@needs_data
def test_it_gives_the_golden_worlds_of_version_1(served):
    with qollapse.connect(served.grpc) as session:
        for name, (make, arguments) in (first_worlds.WORLDS | first_worlds.REAL_WORLDS).items():
            model = make()
            cells = stitched(model, session=session, seed=2024, world_version=1, **arguments)
            assert first_worlds.digest(model, cells) == first_worlds.DIGESTS[1][name], name


def test_it_serves_both_protocols(served):
    for client in (Grpc(served.grpc), Connect(served.http)):
        assert ask(client, "Generate", SMALL)["content"]["valid"]
        assert ask(client, "Describe", {})["version"] == qollapse.describe()["version"]


def test_a_quantum_method_says_what_is_missing(bundle, served):
    for method in ("qwfc", "hwfc", "guided"):
        refused = refusal(Connect(served.http), "Generate", SMALL | {"method": method})
        assert refused.failure["kind"] == "bad-input" and "Qiskit" in refused.message
    done = bundle.run(bundle.program, "generate", "pipes", "--method", "qwfc")
    assert done.returncode == 2 and "Qiskit" in done.stderr and "Traceback" not in done.stderr


def test_the_listener_outlives_resets_and_a_crowd(served):
    address = urlsplit(served.http)
    with ExitStack() as crowd:
        for number in range(700):
            connection = socket.create_connection((address.hostname, address.port))
            crowd.enter_context(connection)
            if number < 100:
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                connection.close()
        with suppress(OSError):
            Connect(served.http).get("/healthz")

    def is_healthy():
        with suppress(OSError):
            return Connect(served.http).get("/healthz")[0] == 200

    eventually(is_healthy)


def test_it_bakes_with_more_workers_than_windows_can_wait_for(bundle):
    """A batch is one chunk this large, and all but one are there already."""
    folder = bundle.home / "baked"
    request = ["bake", "checkerboard", "--size", "300x300", "--seed", 1, "-o", folder]
    assert run_cli(*request, "--chunks", "1x1").returncode == 0
    for x in range(2, 70):
        first = json.loads((folder / "0_0.json").read_text()) | {"at": [str(x), "0"]}
        (folder / f"{x}_0.json").write_text(json.dumps(first))
    done = bundle.run(bundle.program, *request, "--chunks", "70x1", "--workers", 70)
    assert "baked 1 chunk, kept 69" in done.stderr, done.stderr


def test_it_is_small_and_whole_in_itself(bundle):
    paths = list(bundle.folder.rglob("*"))
    assert not [path for path in paths if path.is_symlink() or "qiskit" in path.name]
    assert sum(path.stat().st_size for path in paths if path.is_file()) <= 350_000_000
    packages = [path.name.split("-")[0] for path in paths if path.suffix == ".dist-info"]
    licences = {
        folder.name.lower().replace("-", "_"): any(p.is_file() for p in folder.rglob("*"))
        for folder in (bundle.folder / "licenses").iterdir()
    }
    assert all(licences[name.lower()] for name in ("python", "openssl", *packages))
