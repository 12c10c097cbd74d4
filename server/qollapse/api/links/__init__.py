"""A connection to one sidecar, in either protocol."""

import ssl
from pathlib import Path
from urllib.parse import urlsplit

from qollapse.api.links.connect_link import ConnectLink
from qollapse.api.links.link import Link
from qollapse.api.options import Location
from qollapse.formats.files import read_whole
from qollapse.model.errors import BadInputError, quote
from qollapse.service.settings import GRPC_PORT, is_loopback, require_sendable

__all__ = ["Link", "link_to"]


def link_to(address: str, token: str, tls: bool | Location, allow_plaintext: bool) -> Link:
    require_sendable(token)
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = None
    if not host or parts.scheme not in ("", "http", "https") or not address.isprintable():
        raise BadInputError(
            f"{quote(address)} is not a sidecar's address. Give HOST:PORT for gRPC, "
            "or a URL such as http://127.0.0.1:50552 for Connect."
        )
    trusted = None if isinstance(tls, bool) else read_whole(Path(tls))
    context = _tls_context(tls, trusted) if tls or parts.scheme == "https" else None
    if token and not (context or allow_plaintext or is_loopback(host)):
        raise BadInputError(
            f"without TLS, anyone on the way to {quote(host)} could read the token. Use an https "
            "URL or --tls, or --allow-plaintext if the network hides it. In Python, those are "
            "tls=True and allow_plaintext=True."
        )
    if parts.scheme:
        if tls and parts.scheme == "http":
            raise BadInputError(f"TLS needs an https URL, not {quote(address)}.")
        return ConnectLink(address.rstrip("/"), token, context)
    from qollapse.api.links.grpc_link import GrpcLink

    target = parts.netloc if port is not None else f"{parts.netloc}:{GRPC_PORT}"
    return GrpcLink(target, host, token, bool(tls), trusted)


def _tls_context(tls: bool | Location, trusted: bytes | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cadata=trusted and trusted.decode("ascii", "ignore"))
    except ssl.SSLError:
        raise BadInputError(f"{tls} is not a certificate in PEM form.") from None
