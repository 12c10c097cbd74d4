"""The script that ends a web export's requests, under Node's fetch and against a real sidecar."""

import json
import re
import shutil
import subprocess

import pytest

from tests.support.data import ROOT

SOURCE = ROOT / "godot_addon" / "addons" / "qollapse" / "client" / "web_fetch.gd"
# As Godot's web platform does: it starts a fetch and reads, and later only drops its references.
PAGE = """
const url = process.argv[1];
const openCalls = async () =>
  Number((await (await fetch(`${url}/metrics`)).text()).match(/^qollapse_open_calls (.*)$/m)[1]);
const request = Buffer.from('{"model": {"preset": "pipes"}, "region": {"size": [8, 8]}}');
const body = Buffer.concat([Buffer.from([0, 0, 0, 0, request.length]), request]);
const before = await openCalls();
const plain = fetch;
qollapseFetches.catchNext("7");
const answer = fetch(`${url}/qollapse.v1.GeneratorService/Sample`, {
  method: "POST", headers: { "content-type": "application/connect+json" }, body,
});
qollapseFetches.release();
const response = await answer;
const reader = response.body.getReader();
const read = (await reader.read()).value.length > 0;
const during = await openCalls() - before;
qollapseFetches.abort("7");
while (!(await reader.read()).done);
while (await openCalls() > before) await new Promise((wake) => setTimeout(wake, 20));
const type = response.headers.get("content-type");
console.log(JSON.stringify([read, during, response.status, type, fetch === plain]));
"""


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
def test_aborting_ends_the_sidecars_stream_and_raises_no_error(sidecar):
    script = re.search(r'SCRIPT := """(.*?)"""', SOURCE.read_text("utf-8"), re.S)[1]
    printed = subprocess.run(
        ["node", "--input-type=module", "-e", script + PAGE, sidecar.http],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    assert json.loads(printed.stdout) == [True, 1, 200, "application/connect+json", True]
