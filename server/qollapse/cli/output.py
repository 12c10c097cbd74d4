"""Results go to standard output, and everything else to standard error, always as plain text."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path


def show(text: str) -> None:
    print(_harmless(text), flush=True)


def show_json(value: Mapping[str, object]) -> None:
    print(json.dumps(value, separators=(",", ":")), flush=True)


def tell(text: str) -> None:
    print(_harmless(text), file=sys.stderr, flush=True)


def numbered(path: Path, number: int, count: int) -> Path:
    """`map.png` for a single result, else `map-01.png` and on, so that names sort in order."""
    return path if count == 1 else path.with_stem(f"{path.stem}-{number:0{len(str(count))}}")


def _harmless(text: str) -> str:
    """Escape what a terminal would obey."""
    return "\n".join(
        line
        if line.isprintable()
        else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
        for line in text.split("\n")
    )
