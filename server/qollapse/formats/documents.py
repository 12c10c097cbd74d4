"""An editor's JSON, which is taken on trust and blamed where it fails."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qollapse.model.errors import BadInputError, quote

Node = dict[str, Any]


@contextmanager
def well_formed(what: str, editor: str = "Tiled") -> Iterator[None]:
    """Report a value of the wrong kind, or a missing one, anywhere in a document as bad input."""
    try:
        yield
    except KeyError as error:
        raise BadInputError(f"{what} lacks {quote(str(error.args[0]))}.") from None
    except (TypeError, ValueError, AttributeError, IndexError, ArithmeticError) as error:
        raise BadInputError(
            f"{what} holds a value that {editor} would not write: {error}."
        ) from None
