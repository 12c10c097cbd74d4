import os
import signal
import socket
import subprocess
import sys

import pytest

from tests.support.calls import (
    BULKY,
    HEAVY,
    SMALL,
    Connect,
    Grpc,
    RefusedError,
    ask,
    eventually,
    metric,
    refusal,
)
from tests.support.processes import run_cli, running_sidecar


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGTERM to catch")
def test_sigterm_drains_and_every_call_has_one_line_in_the_log(tmp_path):
    log = tmp_path / "log"
    with log.open("w") as stderr, running_sidecar("--drain-seconds", 600, stderr=stderr) as sidecar:
        grpc, connect = Grpc(sidecar.grpc), Connect(sidecar.http)
        refusal(grpc, "Generate", SMALL | {"method": "a\nrpc=Forged \x1b[2J"})
        with (
            connect.start("Generate", HEAVY) as heavy,
            grpc.start("Sample", BULKY | {"count": 200}) as finite,
            connect.start("Sample", BULKY) as endless,
        ):
            eventually(lambda: metric(sidecar, "qollapse_open_calls") == 3)
            sidecar.process.send_signal(signal.SIGTERM)
            eventually(lambda: connect.get("/healthz")[0] == 503)
            assert refusal(grpc, "Generate", SMALL).status == "UNAVAILABLE"
            with pytest.raises(RefusedError, match="UNAVAILABLE: the sidecar is shutting down"):
                list(endless)
            assert len(list(finite)) == 200
            sidecar.process.send_signal(signal.SIGTERM)
            with pytest.raises(RefusedError, match="UNAVAILABLE: the sidecar is shutting down"):
                next(heavy)
        assert sidecar.process.wait(30) == 0
    lines = [line.split()[1:3] for line in log.read_text().splitlines() if "rpc=" in line]
    assert sorted(lines) == [
        ["rpc=Generate", "status=INVALID_ARGUMENT"],
        ["rpc=Generate", "status=UNAVAILABLE"],
        ["rpc=Generate", "status=UNAVAILABLE"],
        ["rpc=Sample", "status=OK"],
        ["rpc=Sample", "status=UNAVAILABLE"],
    ]
    assert "\x1b" not in log.read_text()
    assert "Traceback" not in log.read_text()


def test_a_sidecar_outlives_an_unread_log_but_not_its_parent():
    waiting = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    with (
        subprocess.Popen(waiting, stdin=subprocess.PIPE) as parent,
        running_sidecar("--parent-pid", parent.pid, stderr=subprocess.PIPE) as sidecar,
    ):
        client = Connect(sidecar.http)
        for _ in range(300):  # Their lines are more than a pipe holds.
            refusal(client, "Generate", SMALL | {"method": "é" * 70})
        assert ask(client, "Generate", SMALL)["content"]["valid"]
        parent.stdin.close()
        assert sidecar.process.wait(30) == 0


@pytest.mark.parametrize("taken", ["--grpc-port", "--http-port"])
def test_a_port_in_use_is_explained(taken):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        ports = {"--grpc-port": 0, "--http-port": 0, taken: holder.getsockname()[1]}
        done = run_cli("serve", *(f"{option}={port}" for option, port in ports.items()))
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert line.startswith(f'error: cannot listen on "127.0.0.1:{ports[taken]}"')
    assert taken in line
