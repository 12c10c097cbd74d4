"""The sidecar that this Blender started, if it started one."""

import os

from .. import preferences
from ..steps import QollapseError
from .child import Child

_sidecar: Child | None = None


def is_running() -> bool:
    return _sidecar is not None and _sidecar.is_running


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
    arguments = ["serve", "--host", endpoint.host.strip("[]"), "--grpc-port", str(endpoint.port)]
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
