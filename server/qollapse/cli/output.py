"""Results go to standard output, and everything else to standard error, always as plain text."""

import glob
import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from qollapse.model.errors import QollapseError
from qollapse.model.note import Note


def output_option(help: str, metavar: str = "FILE") -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=help)


Overwrite = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Replace a file that Qollapse didn't write, or that was changed since."
    ),
]


def show(text: str) -> None:
    try:
        print(_harmless(text), flush=True)
    except BrokenPipeError:
        raise  # The reader has had enough, and Typer ends the command quietly.
    except OSError as error:
        raise QollapseError(f"the output cannot be written: {error.strerror}.") from None


def show_json(value: Mapping[str, object]) -> None:
    show(json.dumps(value, separators=(",", ":")))


def tell(text: str) -> None:
    print(_harmless(text), file=sys.stderr, flush=True)


def tell_note(note: Note) -> None:
    tell(f"{'warning' if note.warning else 'note'}: {note.message}")


def numbered(path: Path, number: int, count: int) -> Path:
    """`map.png` for a single result, else `map-01.png` and on, so that names sort in order."""
    if count == 1:
        return path
    return path.parent / f"{path.stem}-{number:0{len(str(count))}}{path.suffix}"


def numbered_already(path: Path, count: int) -> list[Path]:
    """Those of the numbered names that are taken."""
    taken = path.parent.glob(f"{glob.escape(path.stem)}-*") if count > 1 else ()
    numbers = {each.stem.rpartition("-")[2] for each in taken}
    wanted = sorted(int(each) for each in numbers if each.isdecimal() and 0 < int(each) <= count)
    return [numbered(path, number, count) for number in wanted]


def _harmless(text: str) -> str:
    """Escape what a terminal would obey."""
    return "\n".join(
        line
        if line.isprintable()
        else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
        for line in text.split("\n")
    )
