"""Several sidecars, given to the client or behind the nginx configuration of the docs."""

import itertools
import re
import shutil
import socket
import socketserver
import subprocess
import threading
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

import qollapse
from tests.support.calls import SMALL, ask, caller, eventually, metric, refusal
from tests.support.data import ROOT
from tests.support.processes import Sidecar, running_sidecar

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
MANUAL = (ROOT / "docs/service.md").read_text()
TOKEN = "open-sesame"
PLACES = [(x, y) for x in range(-6, 6) for y in range(-6, 6)]
WORLD = {"size": (16, 16), "seed": 5}
FIRST = WORLD | {"world_version": 1}
"""The quickest world: what is tested is the stream."""

needs_nginx = pytest.mark.skipif(NGINX is None, reason="nginx is not installed")


@pytest.fixture(scope="module")
def model():
    """A replica has to be sent it. Its long names fill every buffer, so streams stay open."""
    rows = ["~~..^^", "~~..^^", "~.....", "~~~~.."]
    return qollapse.learn([[sign * 100_000 for sign in row] for row in rows])


@pytest.fixture(scope="module")
def expected(model):
    return [chunk.cells for chunk in qollapse.chunks(model, PLACES, **FIRST)]


def free_ports(count):
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in held]


@contextmanager
def nginx_before(replicas, certificate, folder):
    grpc_port, http_port = free_ports(2)
    addresses = {50551: f"127.0.0.1:{grpc_port}", 50552: f"127.0.0.1:{http_port}"}
    for port, replica in zip((50561, 50571), replicas, strict=True):
        addresses |= {port: replica.grpc, port + 1: replica.http.removeprefix("http://")}
    (documented,) = re.findall(r"```nginx\n(.*?)```", MANUAL, re.S)
    servers = re.sub(r"[\d.:]*(505\d\d)", lambda found: addresses[int(found[1])], documented)
    servers = servers.replace("/etc/qollapse", str(certificate.parent))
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
            yield Sidecar(process, addresses[50551], f"https://{addresses[50552]}")
        finally:
            process.kill()


def open_calls(replica):
    return metric(replica, "qollapse_open_calls", token=TOKEN)


def test_a_client_with_two_addresses_loses_nothing_to_a_kill(sidecar, model, expected):
    with (
        running_sidecar("--quiet") as doomed,
        qollapse.connect([doomed.grpc, sidecar.grpc]) as session,
    ):
        samples = session.sample(model, 144, **WORLD)
        chunks = session.chunks(model, PLACES, **FIRST)
        first_samples, first_chunks = [next(samples)], [next(chunks)]
        assert open_calls(doomed) == 2
        doomed.process.kill()
        assert np.array_equal([chunk.cells for chunk in (*first_chunks, *chunks)], expected)
        assert np.array_equal(
            [result.cells for result in (*first_samples, *samples)],
            [result.cells for result in qollapse.sample(model, 144, **WORLD)],
        )


@needs_nginx
def test_replicas_behind_nginx_share_the_work_and_survive_a_kill(
    model, expected, certificate, tmp_path
):
    (tmp_path / "token").write_text(TOKEN)
    # The documented options, without the documented ports.
    options = re.findall(r"^qollapse serve --grpc-port \d+ --http-port \d+(.*) &$", MANUAL, re.M)
    with (
        running_sidecar("--quiet", *options[0].split(), cwd=tmp_path) as doomed,
        running_sidecar("--quiet", *options[1].split(), cwd=tmp_path) as other,
        nginx_before([doomed, other], certificate, tmp_path) as front,
    ):
        for protocol in ("grpc", "connect"):
            stranger = caller(protocol, front, trusted=certificate)
            assert refusal(stranger, "Generate", SMALL).status == "UNAUTHENTICATED"
            client = caller(protocol, front, token=TOKEN, trusted=certificate)
            before = metric(doomed, "qollapse_calls_total", token=TOKEN)
            for _ in range(4):
                assert ask(client, "Generate", SMALL)["content"]["valid"]
            assert before < metric(doomed, "qollapse_calls_total", token=TOKEN) < before + 4

        eventually(lambda: open_calls(doomed) == open_calls(other) == 0)
        addresses = (front.grpc, front.http) * 2
        sessions = [qollapse.connect(each, token=TOKEN, tls=certificate) for each in addresses]
        streams = [session.chunks(model, PLACES, **FIRST) for session in sessions]
        firsts = [next(stream) for stream in streams]
        assert open_calls(doomed) == 2
        doomed.process.kill()
        for first, stream in zip(firsts, streams, strict=True):
            cells = [chunk.cells for chunk in itertools.chain([first], stream)]
            assert np.array_equal(cells, expected)


@needs_nginx
@pytest.mark.parametrize("protocol", ["grpc", "connect"])
def test_nginx_never_repeats_a_call_that_a_replica_took(protocol, certificate, tmp_path):
    taken = []

    class Dying(socketserver.BaseRequestHandler):
        def handle(self):
            taken.append(self.request.recv(65536))

    with socketserver.TCPServer(("127.0.0.1", 0), Dying) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        address = f"127.0.0.1:{server.server_address[1]}"
        replica = Sidecar(None, address, f"http://{address}")
        with nginx_before([replica, replica], certificate, tmp_path) as front:
            session = qollapse.connect(
                front.grpc if protocol == "grpc" else front.http, tls=certificate
            )
            with pytest.raises(qollapse.UnavailableError):
                session.generate("pipes")
        server.shutdown()
    assert len(taken) == 1
