"""Where the sidecar is, and how to start it."""

import contextlib
import ipaddress
import json
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import bpy
from bpy.props import BoolProperty, StringProperty

from .steps import QollapseError

_RECORDED = Path(__file__).with_name("sidecar.json")
_BUNDLE = Path(__file__).with_name("bundle")


class Preferences(bpy.types.AddonPreferences):
    bl_idname = __package__

    address: StringProperty(
        name="Address",
        description="Where to look for a running sidecar. QOLLAPSE_ADDRESS overrides it",
        default="127.0.0.1:50551",
    )
    auto_start: BoolProperty(
        name="Start When Needed",
        description="Start a sidecar on this machine if none answers. It ends with Blender",
        default=True,
    )
    program: StringProperty(
        name="Program",
        description="The qollapse program to start. Empty uses the one that came with this",
        subtype="FILE_PATH",
    )
    allow_ibm: BoolProperty(
        name="Allow IBM Devices",
        description="Let the next sidecar started here use your IBM account, which can cost money",
    )
    token: StringProperty(
        name="Token",
        description="The token of a sidecar that asks for one. QOLLAPSE_TOKEN overrides it",
        subtype="PASSWORD",
    )
    tls: BoolProperty(name="TLS", description="Encrypt the connection")
    allow_plaintext: BoolProperty(
        name="Allow Plaintext",
        description="Send the token to another machine without TLS, as inside a private tunnel",
    )
    certificate: StringProperty(
        name="Certificate",
        description="A PEM file to trust, if no public authority signed the sidecar's",
        subtype="FILE_PATH",
    )

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.use_property_split = True
        for name in Preferences.__annotations__:
            self.layout.prop(self, name)


class Endpoint(NamedTuple):
    host: str
    port: int
    token: str
    tls: bool
    certificate: str

    @property
    def address(self) -> str:
        return f"{self.host}:{self.port}"

    @property
    def is_local(self) -> bool:
        try:
            return ipaddress.ip_address(self.host.strip("[]")).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"


def current() -> Preferences:
    return bpy.context.preferences.addons[__package__].preferences


def endpoint() -> Endpoint:
    """The sidecar to call, provided that Blender's settings allow calling it."""
    chosen = current()
    address = (os.environ.get("QOLLAPSE_ADDRESS") or chosen.address).strip()
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise QollapseError(f'The sidecar\'s address "{address}" is not of the form HOST:PORT.')
    token = os.environ.get("QOLLAPSE_TOKEN") or chosen.token
    found = Endpoint(host, int(port), token, chosen.tls, bpy.path.abspath(chosen.certificate))
    if found.tls and found.certificate and not Path(found.certificate).is_file():
        raise QollapseError(f"The certificate {found.certificate} is not there.")
    if not found.is_local and not bpy.app.online_access:
        raise QollapseError(
            f"The sidecar at {address} is on another machine. "
            "Allow online access in Preferences > System > Network."
        )
    if found.token and not (found.is_local or found.tls or chosen.allow_plaintext):
        raise QollapseError(
            f"Anyone on the way to {address} could read your token. In Qollapse's preferences, "
            "switch TLS on, or Allow Plaintext if the network is private."
        )
    return found


def sidecar_command() -> list[str]:
    """The command to which `serve` is appended, or nothing if none is known."""
    if current().program:
        return [bpy.path.abspath(current().program)]
    if _RECORDED.is_file():
        return json.loads(_RECORDED.read_text(encoding="utf-8"))["command"]
    if (_BUNDLE / "bundle.json").is_file():
        program, *words = json.loads((_BUNDLE / "bundle.json").read_bytes())["command"]
        # Blender unpacks a zip without its permissions.
        with contextlib.suppress(OSError):
            (_BUNDLE / program).chmod(0o755)
        return [str(_BUNDLE / program), *words]
    on_path = shutil.which("qollapse")
    return [on_path] if on_path else []
