"""A log line for each call, and Prometheus metrics."""

import json
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)

from qollapse.service.call import Call

_SECONDS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300)
_SECONDS_BETWEEN_WRITES = 0.1
_MOST_UNWRITTEN = 10_000


class _Ended(NamedTuple):
    when: float
    seconds: float
    rpc: str
    protocol: str
    peer: str
    status: str
    responses: int
    texts: dict[str, str]

    def __str__(self) -> str:
        when = datetime.fromtimestamp(self.when, UTC).isoformat(timespec="milliseconds")
        texts = "".join(f" {key}={json.dumps(text)}" for key, text in self.texts.items() if text)
        return (
            f"{when} rpc={self.rpc} status={self.status} ms={self.seconds * 1000:.1f} "
            f"responses={self.responses} protocol={self.protocol} peer={self.peer}{texts}"
        )


class Monitor:
    """Lines go to standard error from a thread, so a pipe that nobody reads stalls no call."""

    def __init__(self, quiet: bool, calls: Callable[[], int], ibm_jobs: Callable[[], int]) -> None:
        self._quiet = quiet
        self._lines: deque[_Ended | str] = deque(maxlen=_MOST_UNWRITTEN)
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        labels = ["rpc", "protocol", "status"]
        self._calls = Counter("qollapse_calls", "Calls that ended.", labels, registry=registry)
        self._responses = Counter(
            "qollapse_responses", "Responses of calls that ended.", ["rpc"], registry=registry
        )
        self._seconds = Histogram(
            "qollapse_call_seconds",
            "A call's length.",
            ["rpc"],
            registry=registry,
            buckets=_SECONDS,
        )
        Gauge("qollapse_open_calls", "Calls under way.", registry=registry).set_function(calls)
        Gauge("qollapse_ibm_jobs", "Jobs sent to IBM.", registry=registry).set_function(ibm_jobs)
        self._closed = threading.Event()
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._writer.start()

    def record(self, call: Call, status: str, message: str = "") -> None:
        seconds = time.perf_counter() - call.arrived
        self._calls.labels(call.rpc, call.protocol, status).inc()
        self._responses.labels(call.rpc).inc(call.responses)
        self._seconds.labels(call.rpc).observe(seconds)
        if not self._quiet:
            texts = {
                "method": call.method[:40],
                "backend": call.backend[:40],
                "error": message[:300],
            }
            what = (call.rpc, call.protocol, call.peer, status, call.responses)
            self._lines.append(_Ended(time.time(), seconds, *what, texts))

    def say(self, text: str) -> None:
        self._lines.append(text)

    def metrics(self) -> bytes:
        return generate_latest(self._registry)

    def close(self) -> None:
        self._closed.set()
        self._writer.join(1)

    def _write(self) -> None:
        while not self._closed.wait(_SECONDS_BETWEEN_WRITES) or self._lines:
            text = "".join(f"{self._lines.popleft()}\n" for _ in range(len(self._lines)))
            data = text.encode(errors="backslashreplace")
            with suppress(OSError):
                while data:
                    data = data[os.write(2, data) :]
