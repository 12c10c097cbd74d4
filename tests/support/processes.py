"""The command line and the sidecar as real processes."""

import json
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass

QOLLAPSE = [sys.executable, "-m", "qollapse"]


def run_cli(*arguments, timeout=180, **options):
    command = [*QOLLAPSE, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=timeout, check=False, **options
    )


@dataclass(frozen=True)
class Sidecar:
    process: subprocess.Popen
    grpc: str
    http: str


@contextmanager
def running_sidecar(*arguments, **options):
    """A sidecar on free loopback ports, unless the arguments name others."""
    command = [*QOLLAPSE, "serve", "--grpc-port", "0", "--http-port", "0", "--json"]
    with subprocess.Popen(
        [*command, *map(str, arguments)], stdout=subprocess.PIPE, text=True, **options
    ) as process:
        try:
            line = process.stdout.readline()
            assert line, "the sidecar ended before it was ready"
            addresses = json.loads(line)
            yield Sidecar(process, addresses["grpc"], addresses["http"])
        finally:
            process.kill()
