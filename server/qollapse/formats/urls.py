"""Telling a URL from a path in an editor's file."""

import re

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:|:/")


def is_url(reference: str) -> bool:
    """Such as res://door.tscn, or Qt's :/tiles.png. One letter before the colon is a drive."""
    return bool(_URL.match(reference))
