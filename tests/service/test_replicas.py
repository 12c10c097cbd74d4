"""Several sidecars, given to the client or behind the nginx configuration of the docs."""

import itertools
import re
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

import qollapse
from tests.support.calls import SMALL, Connect, Grpc, ask, eventually, metric
from tests.support.data import ROOT
from tests.support.processes import Sidecar, running_sidecar

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
PLACES = [(x, y) for x in range(-6, 6) for y in range(-6, 6)]
WORLD = {"size": (16, 16), "seed": 5}


@pytest.fixture(scope="module")
def model():
    """A replica has to be sent it. Its long names fill every buffer, so streams stay open."""
    rows = ["~~..^^", "~~..^^", "~.....", "~~~~.."]
    return qollapse.learn([[sign * 100_000 for sign in row] for row in rows])


@pytest.fixture(scope="module")
def expected(model):
    return [chunk.cells for chunk in qollapse.chunks(model, PLACES, **WORLD)]


def free_ports(count):
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in held]


@contextmanager
def nginx_before(replicas, folder):
    grpc_port, http_port = free_ports(2)
    addresses = {50551: f"127.0.0.1:{grpc_port}", 50552: f"127.0.0.1:{http_port}"}
    for port, replica in zip((50561, 50571), replicas, strict=True):
        addresses |= {port: replica.grpc, port + 1: replica.http.removeprefix("http://")}
    (documented,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/service.md").read_text(), re.S)
    servers = re.sub(r"127\.0\.0\.1:(\d+)", lambda found: addresses[int(found[1])], documented)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; error_log error.log; events {}\n"
        f"http {{ access_log off; {paths}\n{servers}}}"
    )
    with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            eventually(lambda: (folder / "nginx.pid").exists() or process.poll() is not None)
            assert process.poll() is None
            yield Sidecar(process, addresses[50551], f"http://{addresses[50552]}")
        finally:
            process.kill()


def open_calls(replica):
    return metric(replica, "qollapse_open_calls")


def test_a_client_with_two_addresses_loses_nothing_to_a_kill(sidecar, model, expected):
    with (
        running_sidecar("--quiet") as doomed,
        qollapse.connect([doomed.grpc, sidecar.grpc]) as session,
    ):
        samples = session.sample(model, 144, **WORLD)
        chunks = session.chunks(model, PLACES, **WORLD)
        first_samples, first_chunks = [next(samples)], [next(chunks)]
        assert open_calls(doomed) == 2
        doomed.process.kill()
        assert np.array_equal([chunk.cells for chunk in (*first_chunks, *chunks)], expected)
        assert np.array_equal(
            [result.cells for result in (*first_samples, *samples)],
            [result.cells for result in qollapse.sample(model, 144, **WORLD)],
        )


@pytest.mark.skipif(NGINX is None, reason="nginx is not installed")
def test_replicas_behind_nginx_share_the_work_and_survive_a_kill(
    sidecar, model, expected, tmp_path
):
    with running_sidecar("--quiet") as doomed, nginx_before([doomed, sidecar], tmp_path) as front:
        for client in (Grpc(front.grpc), Connect(front.http)):
            before = metric(doomed, "qollapse_calls_total")
            for _ in range(4):
                assert ask(client, "Generate", SMALL)["content"]["valid"]
            assert before < metric(doomed, "qollapse_calls_total") < before + 4

        eventually(lambda: open_calls(doomed) == open_calls(sidecar) == 0)
        sessions = [qollapse.connect(address) for address in (front.grpc, front.http) * 2]
        streams = [session.chunks(model, PLACES, **WORLD) for session in sessions]
        firsts = [next(stream) for stream in streams]
        assert open_calls(doomed) == 2
        doomed.process.kill()
        for first, stream in zip(firsts, streams, strict=True):
            cells = [chunk.cells for chunk in itertools.chain([first], stream)]
            assert np.array_equal(cells, expected)
