"""Who may call a sidecar, and how much device time they may spend."""

import hmac
import ipaddress
import threading
from urllib.parse import urlsplit

from qollapse.model.errors import ForbiddenError, quote
from qollapse.service.settings import Settings


class UnauthenticatedError(ForbiddenError):
    rpc_status = "UNAUTHENTICATED"


def require_token(settings: Settings, authorization: str) -> None:
    if not settings.token:
        return
    scheme, _, token = authorization.partition(" ")
    if scheme.lower() != "bearer":
        raise UnauthenticatedError(
            'this sidecar needs a token. Send it as "Authorization: Bearer TOKEN".'
        )
    if not hmac.compare_digest(token.strip().encode(errors="replace"), settings.token.encode()):
        raise UnauthenticatedError("the token is not this sidecar's.")


def require_known_host(settings: Settings, header: str) -> None:
    """A web page can point a name of its own at this machine. It cannot do that to a number."""
    try:
        host = urlsplit(f"//{header}").hostname or ""
    except ValueError:
        host = ""
    known = {name.lower() for name in ("localhost", settings.host, *settings.allowed_hosts)}
    if host not in known and not _is_number(host):
        raise ForbiddenError(
            f"this sidecar does not answer to the name {quote(header)}. "
            "Start it with --allow-host to add a name."
        )


def require_known_origin(settings: Settings, origin: str) -> None:
    if origin.lower() not in (known.lower().rstrip("/") for known in settings.allowed_origins):
        raise ForbiddenError(
            f"this sidecar does not answer web pages from {quote(origin)}. "
            "Start it with --allow-origin to add one."
        )


def _is_number(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


class DeviceBudget:
    """The jobs that all clients together may still run on real devices."""

    def __init__(self, settings: Settings) -> None:
        self._allowed, self._most = settings.allow_ibm, settings.max_ibm_jobs
        self._lock = threading.Lock()
        self.spent = 0

    def allows(self, backend: str) -> bool:
        return self._allowed or not backend.strip().lower().startswith("ibm")

    def require_allowed(self, backend: str) -> None:
        if not self.allows(backend):
            raise ForbiddenError(
                "this sidecar does not run jobs on IBM devices, which cost money. "
                "Start it with --allow-ibm."
            )

    def spend_job(self) -> None:
        self.require_allowed("ibm")
        with self._lock:
            if self.spent >= self._most:
                raise ForbiddenError(
                    f"this sidecar has run its {self._most} jobs on IBM devices. "
                    "Start it again, with --max-ibm-jobs for another cap."
                )
            self.spent += 1
