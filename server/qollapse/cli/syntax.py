"""The small notations inside options: sizes, coordinates and ranges."""

import re

from qollapse.model.errors import BadInputError, quote

_NUMBER = r"\s*[-+]?[0-9]{1,19}\s*"


def malformed(option: str, text: str, form: str) -> BadInputError:
    return BadInputError(f"{option} takes {form}, not {quote(text)}.")


def size_of(option: str, text: str, form: str = "WxH or WxHxD, such as 32x32") -> tuple[int, ...]:
    parts = re.split("[xX×,*]", text)
    if not 2 <= len(parts) <= 3 or not all(re.fullmatch(_NUMBER, part) for part in parts):
        raise malformed(option, text, form)
    return tuple(map(int, parts))


def pixels_of(option: str, text: str, form: str) -> tuple[int, ...]:
    parts = re.split("[xX×,*]", text)
    if len(parts) > 2 or not all(re.fullmatch(_NUMBER, part) for part in parts):
        raise malformed(option, text, f"{form} in pixels, such as 16")
    return tuple(map(int, parts))


def coordinates_of(option: str, text: str) -> tuple[int, ...]:
    parts = text.split(",")
    if len(parts) > 3 or not all(re.fullmatch(_NUMBER, part) for part in parts):
        raise malformed(option, text, "the coordinates X,Y or X,Y,Z")
    return tuple(map(int, parts))


def range_of(text: str) -> tuple[int | None, int | None] | None:
    """The ends of `3`, `3:5`, `3:` or `:5`; None for any other text."""
    found = re.fullmatch(f"({_NUMBER})|({_NUMBER})?:({_NUMBER})?", text)
    if found is None:
        return None
    first, last = found[1] or found[2], found[1] or found[3]
    return (None if first is None else int(first), None if last is None else int(last))
