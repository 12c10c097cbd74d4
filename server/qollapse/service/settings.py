"""How a sidecar is set up."""

import ipaddress
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qollapse.model.errors import BadInputError, quote

GRPC_PORT = 50551
HTTP_PORT = 50552
TOKEN_VARIABLE = "QOLLAPSE_TOKEN"
STOP_VARIABLE = "QOLLAPSE_STOP_FILE"


@dataclass(frozen=True)
class Settings:
    """`qollapse serve --help` explains each field."""

    host: str = "127.0.0.1"
    grpc_port: int = GRPC_PORT
    http_port: int = HTTP_PORT
    token: str = field(default="", repr=False)
    tls_certificate: Path | None = None
    tls_key: Path | None = None
    allow_plaintext: bool = False
    allowed_hosts: Sequence[str] = ()
    allowed_origins: Sequence[str] = ()
    allow_ibm: bool = False
    max_ibm_jobs: int = 100
    workers: int = os.cpu_count() or 1
    max_calls: int = 128
    drain_seconds: float = 20.0
    parent_pid: int | None = None
    stop_file: Path | None = None
    quiet: bool = False

    def __post_init__(self) -> None:
        if not self.token and not is_loopback(self.host):
            raise BadInputError(
                f"other machines can reach {quote(self.host)}, so the sidecar needs a token. "
                f"Set {TOKEN_VARIABLE} or give --token-file."
            )
        require_sendable(self.token)
        if (self.tls_certificate is None) != (self.tls_key is None):
            raise BadInputError("TLS needs both --tls-cert and --tls-key.")
        if not self.tls_key and not self.allow_plaintext and not is_loopback(self.host):
            raise BadInputError(
                f"without TLS, anyone on the way to {quote(self.host)} could read the token. Give "
                "--tls-cert and --tls-key, or --allow-plaintext if a proxy or the network hides it."
            )

    def address(self, port: int) -> str:
        return f"[{self.host}]:{port}" if ":" in self.host else f"{self.host}:{port}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def require_sendable(token: str) -> None:
    if not all("!" <= character <= "~" for character in token):
        raise BadInputError("a token is made of ASCII letters, digits and signs, without spaces.")
