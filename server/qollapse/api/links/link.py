"""What the links of both protocols have in common."""

import re
from collections.abc import Generator
from typing import Any, Protocol

from google.protobuf.message import Message

from qollapse.model.errors import (
    ForbiddenError,
    NotFoundError,
    OverloadedError,
    QollapseError,
    TooLargeError,
    UnavailableError,
)
from qollapse.v1 import generator_pb2

RPCS = generator_pb2.DESCRIPTOR.services_by_name["GeneratorService"].methods_by_name


class Link(Protocol):
    def call(self, rpc: str, request: Message) -> Generator[Any, None, None]:
        """The responses, of which a unary call has one. Closing the generator cancels the call."""

    def close(self) -> None: ...


def unexplained(address: str, status: str, details: str, answered: bool) -> QollapseError:
    """The error for a call that ended without a Failure: in the network, or at a proxy."""
    if status == "RESOURCE_EXHAUSTED" and re.search(
        "larger than|too large", details, re.IGNORECASE
    ):
        return TooLargeError(
            f"the request is too large for the sidecar at {address} ({details}). "
            "Set QOLLAPSE_MAX_MESSAGE_BYTES there to raise the limit."
        )
    if status == "RESOURCE_EXHAUSTED":
        return OverloadedError(f"the server at {address} is too busy ({details}).")
    if status in ("UNAUTHENTICATED", "PERMISSION_DENIED"):
        return ForbiddenError(f"the server at {address} refused the call ({details}).")
    if status == "UNIMPLEMENTED":
        return QollapseError(f"the server at {address} is not a Qollapse sidecar.")
    if status == "DEADLINE_EXCEEDED":
        return NotFoundError(f"the server at {address} gave up waiting for a result ({details}).")
    if status == "INTERNAL":
        return QollapseError(f"the server at {address} failed ({details}).")
    if answered:
        return UnavailableError(f"the connection to the sidecar at {address} was lost.")
    if "refused" in details.lower():
        advice = "Start one with `qollapse serve`."
    elif any(word in details.lower() for word in ("ssl", "tls", "certificate")):
        advice = "TLS failed: check that the sidecar uses it, and that its certificate is trusted."
    else:
        advice = (
            "Check that one runs there, whether it uses TLS, and that the address is "
            "HOST:PORT for its gRPC port or a URL for its HTTP port."
        )
    return UnavailableError(f"no sidecar answers at {address}. {advice}")
