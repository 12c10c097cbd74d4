"""What the sidecar costs beside bare gRPC, and how it bears load.

`--soak 600` streams chunks for ten minutes in place of one, to show whether memory stays flat.
"""

import argparse
import asyncio
import itertools
import multiprocessing
import statistics
import subprocess
import threading
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import grpc
import numpy as np
import psutil
from grpc_health.v1 import health_pb2, health_pb2_grpc

import qollapse
from qollapse.v1 import generator_pb2 as pb
from qollapse.v1 import generator_pb2_grpc as stubs
from tests.support.calls import caller
from tests.support.data import DATA
from tests.support.processes import Sidecar, running_sidecar

Row = tuple[str, str, str, bool]

CLIENTS = 32
STREAMED = 5000
PIPES = {"preset": "pipes"}


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def latency(sidecar: Sidecar) -> Row:
    """The two kinds of call alternate, so that both meet the same noise."""
    checks, calls, solves = [], [], []
    with grpc.insecure_channel(sidecar.grpc) as channel:
        health, stub = health_pb2_grpc.HealthStub(channel), stubs.GeneratorServiceStub(channel)
        probe = health_pb2.HealthCheckRequest()
        for seed in range(2000):
            request = pb.GenerateRequest(model=PIPES, region={"size": [16, 16]}, seed=seed)
            checks.append(seconds(lambda: health.Check(probe)))
            started = time.perf_counter()
            response = stub.Generate(request)
            calls.append(time.perf_counter() - started)
            solves.append(response.content.stats.milliseconds / 1000)
    check, call, solve = (1000 * statistics.median(each[200:]) for each in (checks, calls, solves))
    return (
        "Warm 16×16 Generate, less its solving time, in health checks",
        f"{(call - solve) / check:.2f} ({call:.2f} ms, solving {solve:.2f}, check {check:.2f})",
        "≤ 3",
        call <= 3 * check + solve,
    )


def serve_bare(messages: list[bytes], ready: Connection) -> None:
    """A gRPC server that does nothing but stream messages that were made before."""
    responses = [pb.SampleResponse.FromString(each) for each in messages]

    class Bare(stubs.GeneratorServiceServicer):
        async def Sample(self, *_: object) -> AsyncIterator[pb.SampleResponse]:  # noqa: N802
            for response in responses:
                yield response

    async def serve() -> None:
        server = grpc.aio.server()
        stubs.add_GeneratorServiceServicer_to_server(Bare(), server)
        port = server.add_insecure_port("127.0.0.1:0")
        await server.start()
        ready.send(port)
        await server.wait_for_termination()

    asyncio.run(serve())


def stream_rate(sidecar: Sidecar) -> Row:
    request = pb.SampleRequest(model=PIPES, region={"size": [3, 2]}, method="qwfc", count=STREAMED)

    def stream(address: str) -> list[pb.SampleResponse]:
        with grpc.insecure_channel(address) as channel:
            return list(stubs.GeneratorServiceStub(channel).Sample(request))

    messages = [response.SerializeToString() for response in stream(sidecar.grpc)]
    ours, theirs = multiprocessing.Pipe()
    bare = multiprocessing.get_context("spawn").Process(target=serve_bare, args=(messages, theirs))
    bare.start()
    try:
        addresses = (sidecar.grpc, f"127.0.0.1:{ours.recv()}")
        rounds = [[seconds(lambda a=a: stream(a)) for a in addresses] for _ in range(5)]
    finally:
        bare.kill()
    rate, bare_rate = (STREAMED / statistics.median(each) for each in zip(*rounds, strict=True))
    return (
        "Sample of 3×2 `qwfc` pipes, as a share of a bare stream's rate",
        f"{rate / bare_rate:.2f} ({rate:,.0f} and {bare_rate:,.0f} a second)",
        "≥ 0.5",
        rate >= bare_rate / 2,
    )


def small_skylines(sidecar: Sidecar) -> Row:
    def stream(session: Any) -> None:
        deque(session.sample("skyline", 2000, size=(10, 10, 5), method="qwfc", seed=1), 0)

    with qollapse.connect(sidecar.grpc) as remote:
        rounds = [[seconds(partial(stream, each)) for each in (remote, qollapse)] for _ in range(7)]
    there, here = map(statistics.median, zip(*rounds, strict=True))
    return (
        "Sample of 10×10×5 `qwfc` skylines over gRPC, in its cost in process",
        f"{there / here:.2f} ({there / 2:.2f} and {here / 2:.2f} ms each)",
        "≤ 1.5",
        there <= 1.5 * here,
    )


def precedence(sidecar: Sidecar) -> Row:
    """A game asks for a new chunk ten times a second."""
    level, steps = qollapse.load(DATA / "levels" / "blowharder.tmj"), itertools.count()
    ended = threading.Event()

    def chunk_milliseconds(session: qollapse.Session) -> float:
        def chunk() -> None:
            list(session.chunks(level, [(next(steps), 0)], size=(32, 32), seed=1))

        return 1000 * statistics.mean(time.sleep(0.1) or seconds(chunk) for _ in range(40))

    def fill(seed: int) -> None:
        with qollapse.connect(sidecar.grpc) as session:
            for _ in session.sample(level, size=(192, 192), seed=seed):
                if ended.is_set():
                    break

    with qollapse.connect(sidecar.grpc) as game, ThreadPoolExecutor(4) as pool:
        chunk_milliseconds(game)
        alone, fills = chunk_milliseconds(game), pool.map(fill, range(4))
        time.sleep(1)
        beside = chunk_milliseconds(game)
        ended.set()
        list(fills)
    return (
        "A game's chunk beside four fills of 192×192, in its time alone",
        f"{beside / alone:.2f} ({beside:.0f} and {alone:.0f} ms)",
        "≤ 2",
        beside <= 2 * alone,
    )


def many_samples(count: int = 200) -> Row:
    """Each is a level, repeated to 256×256 from another offset."""
    (drawn,) = qollapse.load(DATA / "levels" / "blowharder.tmj").learned.samples
    repeated, peak = np.tile(np.reshape(drawn.cells, drawn.size[::-1]), (6, 6)), 0.0
    with running_sidecar("--quiet") as sidecar, grpc.insecure_channel(sidecar.grpc) as channel:
        tiles = [{"name": str(tile)} for tile in range(repeated.max() + 1)]
        for y, x in (divmod(number, 20) for number in range(count)):
            grid = {"size": [256, 256], "cells": repeated[y : y + 256, x : x + 256].ravel()}
            model = {"samples": {"tiles": tiles, "grids": [grid]}}
            request = pb.GenerateRequest(model=model, region={"size": [32, 32]}, seed=1)
            stubs.GeneratorServiceStub(channel).Generate(request)
            peak = max(peak, psutil.Process(sidecar.process.pid).memory_info().rss / 1e6)
    what = f"The sidecar's memory over {count} different samples of 256×256"
    return what, f"at most {peak:.0f} MB", "< 1,000", peak < 1000


def cancellation(sidecar: Sidecar, protocol: str) -> Row:
    process = psutil.Process(sidecar.process.pid)
    heavy = {"model": PIPES, "region": {"size": [1024, 1024]}}
    waits = []
    for delay in (0.3, 0.7, 1.1):
        with caller(protocol, sidecar).start("Sample", heavy):
            time.sleep(delay)
        cancelled = last_busy = time.perf_counter()
        while time.perf_counter() - last_busy < 0.3:
            if process.cpu_percent(0.05) > 25:
                last_busy = time.perf_counter()
        waits.append(last_busy - cancelled)
    name = f"From cancelling 1024×1024 maps to an idle processor, {protocol}"
    return name, f"{max(waits):.2f} s", "≤ 1 s", max(waits) <= 1


def soak(sidecar: Sidecar, duration: float) -> list[Row]:
    """Each client walks its own way through one of four worlds, half of them over each protocol."""
    ended = threading.Event()

    def walk(client: int) -> tuple[int, int]:
        chunks = errors = 0
        address = (sidecar.grpc, sidecar.http)[client % 2]
        with qollapse.connect(address, retry_seconds=0) as session:
            for step in itertools.takewhile(lambda _: not ended.is_set(), itertools.count()):
                ahead = [(step, 100 * client + side) for side in range(5)]
                try:
                    stream = session.chunks("pipes", ahead, size=(32, 32), seed=client % 4)
                    chunks += sum(chunk.valid for chunk in stream)
                except qollapse.QollapseError:
                    errors += 1
        return chunks, errors

    process, megabytes = psutil.Process(sidecar.process.pid), []
    with ThreadPoolExecutor(CLIENTS) as pool:
        walks = pool.map(walk, range(CLIENTS))
        for _ in range(10):
            time.sleep(duration / 10)
            megabytes.append(process.memory_info().rss / 1e6)
        ended.set()
        chunks, errors = map(sum, zip(*walks, strict=True))
    growth = megabytes[-1] / megabytes[4] - 1
    return [
        (
            f"Errors of {CLIENTS} clients streaming 32×32 chunks for {duration:.0f} s",
            f"{errors} in {chunks:,} chunks",
            "0",
            errors == 0,
        ),
        (
            "Growth of the sidecar's memory in the second half of that",
            f"{growth:.1%} (MB at each tenth: {', '.join(f'{each:.0f}' for each in megabytes)})",
            "≤ 2%",
            growth <= 0.02,
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soak", type=float, default=60, metavar="SECONDS", help="0 skips it")
    duration = parser.parse_args().soak
    with running_sidecar(stderr=subprocess.DEVNULL) as sidecar:
        rows = [
            latency(sidecar),
            stream_rate(sidecar),
            small_skylines(sidecar),
            precedence(sidecar),
        ]
        rows += soak(sidecar, duration) if duration else []
        rows += [cancellation(sidecar, protocol) for protocol in ("grpc", "connect")]
    rows.append(many_samples())
    print("| What | Measured | Target | Met |\n|---|---|---|---|")
    for what, measured, target, met in rows:
        print(f"| {what} | {measured} | {target} | {'yes' if met else 'no'} |")


if __name__ == "__main__":
    main()
