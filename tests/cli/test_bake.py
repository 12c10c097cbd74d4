import json
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import psutil
import pytest
from google.protobuf.json_format import Parse

import qollapse
from qollapse.cli.main import run
from qollapse.engine import pools
from qollapse.engine.worlds import chunks
from qollapse.model.run import Run
from qollapse.v1.generator_pb2 import BakedWorld, GenerateChunksResponse
from tests.support.calls import eventually
from tests.support.data import ROOT
from tests.support.processes import QOLLAPSE
from tests.support.sampled_worlds import SAMPLES
from tests.support.worlds import stitched

RELEASED = ROOT / "tests" / "fixtures" / "v1" / "baked"


def command(folder, count, *more, model="pipes", size="8x8"):
    return ["bake", str(model), "--chunks", count, "--size", size, "-o", str(folder), *more]


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def whole(folder, xs, ys):
    def cells(x, y):
        content = json.loads((folder / f"{x}_{y}.json").read_text())["content"]
        return np.reshape(content["cells"], content["size"][::-1])

    return np.block([[cells(x, y) for x in xs] for y in ys])


def test_the_folder_holds_the_worlds_chunks(tmp_path):
    folder = tmp_path / "wörld 1"
    assert run(command(folder, "3x2", "--from", "-1,-2", "--seed", "0")) == 0
    assert len(files(folder)) == 7
    expected = stitched("pipes", (3, 2), (8, 8), (-1, -2), seed=0)
    assert (whole(folder, range(-1, 2), range(-2, 0)) == expected).all()


def test_a_cube_world_names_its_files_by_three_numbers(tmp_path):
    assert run(command(tmp_path, "2x1", model="skyline", size="4x4x3")) == 0
    assert sorted(files(tmp_path)) == ["0_0_0.json", "1_0_0.json", "world.json"]


def test_a_second_bake_takes_the_folders_seed_and_mends_only_what_is_missing(tmp_path, capsys):
    assert run(command(tmp_path, "2x2")) == 0
    before = files(tmp_path)
    (tmp_path / "0_0.json").unlink()
    (tmp_path / "1_1.json").write_bytes(before["1_1.json"][:50])
    (tmp_path / ".0123456789abcdef.partial").touch()
    assert run(command(tmp_path, "2x2")) == 0
    assert "baked 2 chunks, kept 2" in capsys.readouterr().err
    assert files(tmp_path) == before


def test_another_world_is_not_mixed_in(tmp_path, capsys):
    assert run(command(tmp_path, "1x1", "--seed", "1")) == 0
    before = files(tmp_path)
    assert run(command(tmp_path, "2x1", "--seed", "0")) == 2
    assert 'differs in "seed"' in capsys.readouterr().err
    assert files(tmp_path) == before


def test_overwrite_replaces_another_world_whole_and_spares_other_files(tmp_path):
    assert run(command(tmp_path / "a", "2x2", "--seed", "1")) == 0
    (tmp_path / "a" / "notes.txt").write_text("mine")
    for folder in "ab":
        assert run(command(tmp_path / folder, "1x1", "--seed", "0", "--overwrite")) == 0
    assert files(tmp_path / "a") == files(tmp_path / "b") | {"notes.txt": b"mine"}


def test_a_chunk_that_was_edited_is_replaced_only_with_overwrite(tmp_path, capsys):
    assert run(command(tmp_path, "1x1")) == 0
    baked = files(tmp_path)
    (tmp_path / "0_0.json").write_text('{"content": "being edited"')
    assert run(command(tmp_path, "1x1")) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert "being edited" in (tmp_path / "0_0.json").read_text()
    assert run(command(tmp_path, "1x1", "--overwrite")) == 0
    assert files(tmp_path) == baked


def test_workers_that_end_in_the_middle_of_a_result_leave_nobody_waiting():
    with pools.processes(2) as pool:
        results = [pool.executor.submit(bytes, 2**24) for _ in range(16)]
        assert len(results[0].result()) == 2**24
    assert all(each.done() for each in results)
    assert results[-1].exception()


@pytest.mark.parametrize("name", ["world.json", "0_0.json"])
def test_other_peoples_files_are_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text('{"tiles": []}')
    assert run(command(tmp_path, "1x1")) == 2
    assert files(tmp_path) == {name: b'{"tiles": []}'}


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["0x3"], 2, "at least 1"),
        (["2x2", "--endless", "x"], 2, "outside the world"),
        (["2x2", "--ban", "black"], 1, "cannot tile an endless world"),
        (["2x2", "--cluster", "carrier://pigeon"], 2, "not a scheduler's address"),
    ],
)
def test_a_refused_bake_writes_nothing(tmp_path, capsys, arguments, status, words):
    assert run(command(tmp_path / "out", *arguments, model="checkerboard")) == status
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_an_ended_bake_leaves_no_worker_and_goes_on_where_it_stopped(tmp_path, capsys, ending):
    vast = command(tmp_path, "100000x16", "--seed", "4", "--workers", "2")
    with subprocess.Popen([*QOLLAPSE, *vast], stderr=subprocess.PIPE, text=True) as baker:
        try:
            eventually((tmp_path / "0_5.json").exists, 180)
            workers = psutil.Process(baker.pid).children()
        finally:
            baker.send_signal(getattr(signal, ending))
        # The pipe closes only once every process that shares it has ended.
        assert "Traceback" not in baker.communicate(timeout=60)[1]
    assert len(workers) >= 2
    assert run(command(tmp_path, "20x18", "--workers", "1")) == 0
    assert "kept" in capsys.readouterr().err
    expected = stitched("pipes", (1, 1), (160, 144), seed=4)
    assert (whole(tmp_path, range(20), range(18)) == expected).all()
    assert not list(tmp_path.glob(".*"))


def test_a_dask_cluster_bakes_the_same_files(tmp_path):
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:
        cluster = distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            local_directory=tmp_path / "scratch",
        )
        address = stack.enter_context(cluster).scheduler_address
        client = stack.enter_context(distributed.Client(address))
        assert run(command(tmp_path / "far", "34x2", "--seed", "4", "--cluster", address)) == 0
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 3
    assert run(command(tmp_path / "near", "34x2", "--seed", "4", "--workers", "1")) == 0
    assert files(tmp_path / "far") == files(tmp_path / "near")


def test_a_world_baked_by_the_first_release_is_read_and_made_again():
    request = Parse((RELEASED / "world.json").read_text(), BakedWorld()).world
    stored = [Parse(path.read_text(), GenerateChunksResponse()) for path in RELEASED.glob("*_*")]
    assert len(stored) == 4
    for each in stored:
        request.chunks.add(at=each.at)
    for old, new in zip(stored, chunks(request, Run()), strict=True):
        assert (new.content.tiles, new.content.cells) == (old.content.tiles, old.content.cells)


def test_a_world_baked_by_the_first_release_can_grow(tmp_path, capsys):
    folder, model = shutil.copytree(RELEASED, tmp_path / "baked"), tmp_path / "model.json"
    model.write_text(
        json.dumps(json.loads(files(folder)["world.json"])["world"]["model"]["inline"])
    )
    assert run(command(folder, "3x2", "--from", "-1,-1", model=model)) == 0
    assert "baked 2 chunks, kept 4" in capsys.readouterr().err
    expected = stitched(qollapse.load(model), (3, 2), (8, 8), (-1, -1), seed=7, world_version=1)
    assert (whole(folder, range(-1, 2), range(-1, 1)) == expected).all()


def test_a_world_of_the_second_release_can_grow_from_its_sample(tmp_path, capsys):
    stored = json.loads((SAMPLES / "isles.json").read_text())
    world = {"model": {"inline": stored}, "size": [8, 8], "seed": 3, "worldVersion": 2}
    (tmp_path / "world.json").write_text(json.dumps({"version": 1, "world": world}))
    assert run(command(tmp_path, "1x1", model=SAMPLES / "isles.txt")) == 0
    assert "seed 3, world version 2" in capsys.readouterr().err


def test_a_quantum_world_grows_only_if_it_repeats(tmp_path, capsys):
    quantum = command(tmp_path, "1x1", "--method", "guided", "--seed", "1", model="checkerboard")
    assert run(quantum) == run(quantum) == 0
    chunk = json.loads(files(tmp_path)["0_0.json"])
    chunk["content"]["cells"] = [1 - each for each in chunk["content"]["cells"]]
    (tmp_path / "0_0.json").write_text(json.dumps(chunk))
    assert run(quantum) == 2
    assert "does not repeat" in capsys.readouterr().err
