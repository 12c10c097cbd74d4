import os
import signal
import socket
import subprocess
import sys

import pytest

from qollapse.cli.main import app
from qollapse.cli.progress import Progress
from tests.support.processes import QOLLAPSE


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    log = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}


def test_help_imports_nothing_slow():
    modules = imported_by("-m", "qollapse", "--help")
    assert "typer" in modules
    assert not modules & {"qiskit", "numba", "numpy", "grpc", "matplotlib"}


def test_the_python_api_imports_qiskit_and_numba_only_for_work_that_needs_them():
    modules = imported_by("-c", "from qollapse import *; generate('pipes', method='cwfc')")
    assert "numpy" in modules
    assert not modules & {"qiskit", "numba", "grpc", "matplotlib"}


@pytest.mark.parametrize("name", [each.callback.__name__ for each in app.registered_commands])
def test_every_command_has_help(cli, name):
    outcome = cli(name, "--help")
    assert outcome.status == 0
    assert f"qollapse {name}" in outcome.out


def test_an_unknown_option_is_bad_input(cli):
    assert cli("generate", "pipes", "--sise", "3x3").status == 2


def test_news_is_told_once_where_there_is_no_terminal(capsys):
    with Progress("working") as progress:
        for message in ("", "job c1x: 5 ahead", "job c1x: 4 ahead", "job c1x: [running]"):
            progress.report(0.5, message)
    assert capsys.readouterr().err == "job c1x: 5 ahead\njob c1x: [running]\n"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminals")
@pytest.mark.parametrize("where", ["here", "grpc"])
def test_a_terminal_shows_progress_and_ctrl_c_ends_it_cleanly(tmp_path, sidecar, where):
    ours, theirs = os.openpty()
    command = ["generate", "pipes", "--size", "700x700", "--method", "cwfc", "-o", "out.csv"]
    server = [] if where == "here" else ["--server", getattr(sidecar, where)]
    environment = os.environ | {"TERM": "xterm"}
    with (
        subprocess.Popen(
            [*QOLLAPSE, *command, *server], stderr=theirs, cwd=tmp_path, env=environment
        ) as process,
        os.fdopen(ours, "rb", buffering=0) as terminal,
    ):
        os.close(theirs)
        screen = b""
        while b"%" not in screen:
            screen += terminal.read(4096)
        process.send_signal(signal.SIGINT)
        while b"cancelled." not in screen:
            screen += terminal.read(4096)
        assert process.wait(30) == 130
    assert b"generating" in screen
    assert b"Traceback" not in screen
    assert screen.rfind(b"\x1b[?25h") > screen.rfind(b"\x1b[?25l"), "the cursor stays hidden"
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send SIGINT to one process")
@pytest.mark.parametrize("scheme", ["", "http://"])
def test_ctrl_c_ends_the_wait_for_a_silent_server(scheme):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"{scheme}127.0.0.1:{silent.getsockname()[1]}"
        command = [*QOLLAPSE, "generate", "pipes", "--server", address]
        with subprocess.Popen(command) as process, silent.accept()[0] as connection:
            connection.recv(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(15) == 130


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send SIGINT to one thread")
def test_ctrl_c_ends_that_wait_even_if_it_reaches_another_thread():
    script = """
import signal, socket, threading, time, qollapse

def interrupt():
    with silent.accept()[0]:
        time.sleep(0.5)
        signal.pthread_kill(threading.get_ident(), signal.SIGINT)
        time.sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)
silent = socket.create_server(("127.0.0.1", 0))
threading.Thread(target=interrupt, daemon=True).start()
qollapse.connect(f"http://127.0.0.1:{silent.getsockname()[1]}").describe()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert done.stderr.endswith(b"KeyboardInterrupt\n")


def test_a_closed_pipe_ends_a_command_quietly():
    command = [*QOLLAPSE, "generate", "pipes", "--method", "cwfc", "--count", "99999", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
