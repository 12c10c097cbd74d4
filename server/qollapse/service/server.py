"""A sidecar's life: listen, warm up, serve, drain."""

import asyncio
import gc
import signal
import socket
import ssl
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

import psutil
import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from qollapse.engine import generation, worlds
from qollapse.model.errors import BadInputError, quote
from qollapse.model.run import Run
from qollapse.service.dispatch import Dispatcher
from qollapse.service.grpc_binding import GrpcBinding
from qollapse.service.settings import Settings
from qollapse.service.web import WebApplication

Announce = Callable[[str, str], None]
"""Is given the gRPC address and the HTTP URL."""

_SECONDS_IDLE = 100
"""Longer than proxies and clients keep a connection, so that they are the ones to close it."""
_SECONDS_TO_CLOSE = 1
_MOST_CONNECTIONS_ON_WINDOWS = 480
"""There the event loop fails if it has to watch more than 512 sockets."""


def serve(settings: Settings, announce: Announce) -> None:
    """Serve until a signal comes, the stop file appears or the parent process ends."""
    # The event loop waits this long for its turn whenever a worker is running Python code.
    sys.setswitchinterval(0.001)
    # Windows' default loop closes a listener for good when a client resets during accept.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(_serve(settings, announce))


async def _serve(settings: Settings, announce: Announce) -> None:
    stop, hurry = _stop_requests()
    parent = _parent(settings.parent_pid)
    dispatcher = Dispatcher(settings)
    http = _HttpServer(dispatcher)
    # gRPC does not say why it cannot listen, so the port is tried here first.
    _listening(settings, settings.grpc_port, "--grpc-port").close()
    rpc = GrpcBinding(dispatcher)
    grpc_address = settings.address(await rpc.start(settings.grpc_port))
    try:
        listener = _listening(settings, settings.http_port, "--http-port")
    except BadInputError:
        await rpc.stop(0)
        raise
    scheme = "https" if settings.tls_key else "http"
    url = f"{scheme}://{settings.address(listener.getsockname()[1])}"
    http_task = asyncio.create_task(http.serve([listener]))

    async def get_ready() -> None:
        try:
            await dispatcher.workers.run(lambda: _warm_up(dispatcher.monitor.say))
            dispatcher.warm.set()
            await rpc.set_serving(True)
            announce(grpc_address, url)
        except BaseException:
            stop.set()
            raise

    readiness = asyncio.create_task(get_ready())
    while not stop.is_set():
        with suppress(TimeoutError):
            await asyncio.wait_for(stop.wait(), 0.25)
        is_orphan = parent is not None and not _is_alive(parent)
        if is_orphan or (settings.stop_file is not None and settings.stop_file.exists()):
            stop.set()
            hurry.set()

    readiness.cancel()
    await rpc.set_serving(False)
    await dispatcher.drain(hurry)
    http.should_exit = True
    await asyncio.gather(rpc.stop(_SECONDS_TO_CLOSE), http_task)
    dispatcher.monitor.close()
    with suppress(asyncio.CancelledError):
        await readiness


def _warm_up(say: Callable[[str], None]) -> None:
    say_once = cache(say)
    run = Run(lambda _, news: say_once(news))
    generation.warm_up(run)
    worlds.warm_up(run)
    gc.freeze()  # Or each full collection holds all calls up while it walks the libraries.
    # Closed connections are cycles that only a full collection frees, and those are now cheap.
    gc.set_threshold(700, 5, 2)


class _Rationed(H11Protocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if len(self.connections) > _MOST_CONNECTIONS_ON_WINDOWS:
            transport.abort()


class _HttpServer(uvicorn.Server):
    def __init__(self, dispatcher: Dispatcher) -> None:
        settings = dispatcher.settings
        config = uvicorn.Config(
            WebApplication(dispatcher),
            interface="asgi3",
            http=_Rationed if sys.platform == "win32" else "auto",
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="critical",
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_keep_alive=_SECONDS_IDLE,
            timeout_graceful_shutdown=_SECONDS_TO_CLOSE,
            ssl_certfile=settings.tls_certificate,
            ssl_keyfile=settings.tls_key,
        )
        try:
            config.load()
        except (ssl.SSLError, OSError):
            raise BadInputError(
                f"{settings.tls_certificate} and {settings.tls_key} are not a certificate and "
                "its key in PEM form."
            ) from None
        super().__init__(config)

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are the sidecar's, which drains both ports together."""
        yield


def _listening(settings: Settings, port: int, option: str) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, port), family=family)
    except (OSError, TypeError) as error:
        reason = str(getattr(error, "strerror", error)).split(" (")[0].lower()
        raise BadInputError(
            f"cannot listen on {quote(settings.address(port))}: {reason}. "
            f"Check --host, stop the program that has the port, or choose another with {option}."
        ) from None
    # Connections inherit this. Without it each response waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _stop_requests() -> tuple[asyncio.Event, asyncio.Event]:
    """The first signal asks to drain, and a second one not to wait."""
    loop, stop, hurry = asyncio.get_running_loop(), asyncio.Event(), asyncio.Event()

    def on_signal(*_: object) -> None:
        if not loop.is_closed():
            loop.call_soon_threadsafe(lambda: (hurry if stop.is_set() else stop).set())

    # Windows has no loop.add_signal_handler, and is alone in having SIGBREAK.
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), on_signal)
    return stop, hurry


def _parent(pid: int | None) -> psutil.Process | None:
    try:
        return None if pid is None else psutil.Process(pid)
    except (psutil.Error, OverflowError):
        raise BadInputError(f"--parent-pid: no process has the id {pid}.") from None


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
