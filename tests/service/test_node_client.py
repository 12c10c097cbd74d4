import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qollapse
from tests.support.data import ROOT

NODE = Path(__file__).parent / "node"
MODULES = NODE / "node_modules"

pytestmark = pytest.mark.skipif(
    not (shutil.which("node") and MODULES.is_dir()),
    reason="needs Node, and `npm install` in tests/service/node",
)


@pytest.fixture(scope="module")
def client_script(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    (folder / "generated").mkdir()
    (folder / "node_modules").symlink_to(MODULES, target_is_directory=True)
    shutil.copy(NODE / "package.json", folder)
    protos = sorted(each.relative_to(ROOT) for each in (ROOT / "protos").rglob("*.proto"))
    options = [f"--es_out={folder / 'generated'}", "--es_opt=import_extension=js"]
    subprocess.run(
        [sys.executable, "-m", "grpc_tools.protoc", "-Iprotos", *options, *protos],
        cwd=ROOT,
        env=os.environ | {"PATH": f"{MODULES / '.bin'}{os.pathsep}{os.environ['PATH']}"},
        check=True,
    )
    return shutil.copy(NODE / "client.mjs", folder)


def test_a_client_generated_from_the_schema_gets_our_contents(client_script, sidecar, protocol):
    url = sidecar.http if protocol == "connect" else f"http://{sidecar.grpc}"
    output = subprocess.check_output(["node", client_script, protocol, url], timeout=120)
    expected = [r.cells.ravel().tolist() for r in qollapse.sample("pipes", 3, size=(6, 4), seed=7)]
    got = json.loads(output)
    assert (got["generated"], got["sampled"]) == (expected[0], expected)
    assert "0×4" in got["refusal"]
