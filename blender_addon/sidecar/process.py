"""The sidecar that this Blender started, if it started one."""

import contextlib
import os
import socket

from .. import preferences
from ..steps import QollapseError
from .child import Child

_sidecar: Child | None = None
_ports: dict[str, int] = {}
"""The port that it listens on, by the address that it was started for."""


def is_running() -> bool:
    return _sidecar is not None and _sidecar.is_running


def current_endpoint() -> preferences.Endpoint:
    """The preferences' address, unless the sidecar that was started for it took another port."""
    chosen = preferences.endpoint()
    return chosen._replace(port=_ports.get(chosen.address, chosen.port)) if is_running() else chosen


def start(endpoint: preferences.Endpoint) -> Child:
    """Start one at this address. It watches Blender's process, so it ends even after a crash."""
    global _sidecar
    stop()
    command = preferences.sidecar_command()
    if not command:
        raise QollapseError(
            f"No sidecar answers at {endpoint.address}. Set Program in Qollapse's preferences, "
            'or run "qollapse serve".'
        )
    host = endpoint.host.strip("[]")
    port = _ports[endpoint.address] = _bindable(host, endpoint.port)
    arguments = ["serve", "--host", host, "--grpc-port", str(port)]
    arguments += ["--http-port", "0", "--parent-pid", str(os.getpid())]
    if preferences.current().allow_ibm:
        arguments.append("--allow-ibm")
    # These would point the sidecar's Python at Blender's.
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONHOME", "PYTHONPATH")}
    try:
        _sidecar = Child([*command, *arguments], environment)
    except OSError as error:
        raise QollapseError(
            f"No sidecar answers at {endpoint.address}, and {command[0]} could not be started: "
            f'{error.strerror}. Set Program in Qollapse\'s preferences, or run "qollapse serve".'
        ) from error
    return _sidecar


def stop() -> None:
    global _sidecar
    if _sidecar is not None:
        _sidecar.stop()
        _sidecar = None
    _ports.clear()


def _bindable(host: str, wanted: int) -> int:
    """Another program may have the wanted port, and Hyper-V and WSL reserve whole ranges."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in (wanted, 0):
        with contextlib.suppress(OSError), socket.create_server((host, port), family=family) as own:
            return own.getsockname()[1]
    return wanted
