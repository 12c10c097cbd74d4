"""The sidecar that this Blender started, if any. It has a port and a token of its own."""

import json
import os
import secrets

import bpy

from .. import preferences
from ..preferences import Endpoint
from ..steps import QollapseError
from .child import Child

_HOST = "127.0.0.1"

_sidecar: Child | None = None
_token = ""
_stands_in_for = ""
"""The preferences' address, at which none answered."""


def is_running() -> bool:
    return _sidecar is not None and _sidecar.is_running


def current_endpoint() -> Endpoint:
    """The preferences' address, unless a sidecar was started in its place."""
    chosen = preferences.endpoint()
    if _sidecar is None or not _sidecar.is_running or chosen.address != _stands_in_for:
        return chosen
    for line in _sidecar.log():
        if line.startswith('{"grpc"') and line.endswith("}"):
            port = int(json.loads(line)["grpc"].rpartition(":")[2])
            return Endpoint(_HOST, port, _token, tls=False, certificate="")
    raise QollapseError("The sidecar is still starting.", "unavailable")


def start(endpoint: Endpoint) -> Child:
    """Start one in place of this address. It watches Blender, so it ends even after a crash."""
    global _sidecar, _token, _stands_in_for
    stop()
    command = preferences.sidecar_command()
    if not command:
        raise QollapseError(
            f"No sidecar answers at {endpoint.address}. Set Program in Qollapse's preferences, "
            'or run "qollapse serve".'
        )
    arguments = ["serve", "--host", _HOST, "--grpc-port", "0", "--http-port", "0"]
    arguments += ["--json", "--quiet", "--parent-pid", str(os.getpid())]
    if preferences.current().allow_ibm and bpy.app.online_access:
        arguments.append("--allow-ibm")
    # These would point the sidecar's Python at Blender's.
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONHOME", "PYTHONPATH")}
    _token, _stands_in_for = secrets.token_urlsafe(32), endpoint.address
    try:
        _sidecar = Child([*command, *arguments], environment | {"QOLLAPSE_TOKEN": _token})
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
