"""Every error that users see, with its exit status and RPC status."""

import difflib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import ClassVar


class QollapseError(Exception):
    """A failure that is explained in words. `at` is the cell at fault, if there is one."""

    kind: ClassVar[str] = "internal"
    exit_status: ClassVar[int] = 1
    rpc_status: ClassVar[str] = "INTERNAL"

    def __init__(
        self,
        message: str,
        at: Sequence[int] = (),
        tiles: Iterable[str] = (),
        details: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.at = tuple(at)
        self.tiles = tuple(tiles)
        self.details = dict(details or {})

    def __str__(self) -> str:
        return self.message


class BadInputError(QollapseError):
    """A model, a file or an option makes no sense."""

    kind, exit_status, rpc_status = "bad-input", 2, "INVALID_ARGUMENT"


class TooLargeError(BadInputError):
    """A request is past a limit, or too large for its backend."""

    kind = "too-large"


class LeftOutError(BadInputError, ModuleNotFoundError):
    """A request needs a package that this bundle was built without."""


class UnknownModelError(BadInputError):
    """A sidecar does not know the model that a hash names."""

    kind, rpc_status = "unknown-model", "NOT_FOUND"


class ImpossibleError(QollapseError):
    """It is proven that no valid content exists."""

    kind, rpc_status = "impossible", "FAILED_PRECONDITION"


class NotFoundError(QollapseError):
    """No valid content was found within the time or the retries allowed. One may exist."""

    kind, rpc_status = "not-found", "ABORTED"


class ForbiddenError(QollapseError):
    """A sidecar does not allow this client or this backend."""

    kind, exit_status, rpc_status = "forbidden", 2, "PERMISSION_DENIED"


class OverloadedError(QollapseError):
    """A sidecar has no room for more work now."""

    kind, rpc_status = "overloaded", "RESOURCE_EXHAUSTED"


class UnavailableError(QollapseError):
    """A sidecar is not running, or is shutting down."""

    kind, rpc_status = "unavailable", "UNAVAILABLE"


class BackendError(QollapseError):
    """A simulator or a device could not run a job."""

    kind, rpc_status = "backend", "FAILED_PRECONDITION"


class CancelledError(QollapseError):
    """The user or the client gave up."""

    kind, exit_status, rpc_status = "cancelled", 130, "CANCELLED"


_LISTED = 8


def quote(text: str) -> str:
    """Show a user's text with its control characters escaped."""
    shown = json.dumps(text if len(text) <= 80 else text[:77] + "...", ensure_ascii=False)
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in shown)


def listing(names: Iterable[str], conjunction: str = "and") -> str:
    """`"a", "b" and "c"`, cut short if there are many."""
    everything = list(names)
    shown = [quote(name) for name in everything[:_LISTED]]
    if len(everything) > _LISTED:
        shown.append(f"{len(everything) - _LISTED} more")
    if len(shown) < 2:
        return shown[0] if shown else "nothing"
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}"


def unknown(what: str, name: str, known: Iterable[str]) -> BadInputError:
    """The error for a name that is not among the known ones, with the likely intent."""
    choices = {choice.lower(): choice for choice in known}
    close = difflib.get_close_matches(name.lower()[:200], choices, n=1)
    if close:
        advice = f"Did you mean {quote(choices[close[0]])}?"
    else:
        advice = f"Choose {listing(choices.values(), 'or')}." if choices else "There are none."
    return BadInputError(f"unknown {what} {quote(name)}. {advice}")


def keyword(what: str, word: str, known: Iterable[str]) -> str:
    """The known keyword that a word spells, in any letter case."""
    choices = list(known)
    for choice in choices:
        if choice.lower() == word.strip().lower():
            return choice
    raise unknown(what, word, choices)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a place before the message of any bad input inside: `castle.json, rule 4: …`."""
    try:
        yield
    except BadInputError as error:
        separator = ", " if getattr(error, "_located", False) else ": "
        error.message = f"{place}{separator}{error.message}"
        vars(error)["_located"] = True
        raise


def refuse_newer(what: str, version: int, newest: int) -> None:
    if version > newest:
        raise BadInputError(
            f"the {what} has format version {version}, and this Qollapse reads up to {newest}. "
            "Upgrade Qollapse."
        )
