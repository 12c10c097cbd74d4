"""An editor's JSON, which is taken on trust and blamed where it fails."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qollapse.model.errors import BadInputError, quote

Node = dict[str, Any]

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:|:/")


@contextmanager
def well_formed(what: str, editor: str = "Tiled") -> Iterator[None]:
    """Report a value of the wrong kind, or a missing one, anywhere in a document as bad input."""
    try:
        yield
    except KeyError as error:
        raise BadInputError(f"{what} lacks {quote(str(error.args[0]))}.") from None
    except (TypeError, ValueError, AttributeError, IndexError, ArithmeticError) as error:
        # Python's own words would not help, but the value that it quotes may.
        quoted = re.search(r": '(.*)'\Z", str(error)) if isinstance(error, ValueError) else None
        value = f"the value {quote(quoted[1])}, which" if quoted else "a value that"
        raise BadInputError(
            f"{what} holds {value} {editor} would not write. Open it in {editor} and save it again."
        ) from None


def is_path(value: object) -> bool:
    """And no URL, such as res://door.tscn or Qt's :/tiles.png. C: is a drive."""
    return isinstance(value, str) and value != "" and not _URL.match(value)
