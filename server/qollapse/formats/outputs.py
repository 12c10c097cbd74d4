"""The one rule for every file that a user names: none of their work is replaced unasked."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from qollapse.formats import ledger
from qollapse.formats.files import PathLike, noted_reads, shown, write_whole
from qollapse.formats.folders import replacing
from qollapse.model.errors import BadInputError

_Path = TypeVar("_Path", bound=PathLike)


@dataclass(frozen=True)
class Outputs:
    """Replaces only what is empty, or what Qollapse wrote, unchanged, and is no input.

    Call `check` before the work, and `write` after it. Files that were read inside
    `files.noting_reads` count as inputs too, and so do the samples of a learned model file.
    """

    overwrite: bool = False
    inputs: Collection[PathLike] = ()

    def reading(self, inputs: Iterable[PathLike]) -> "Outputs":
        return replace(self, inputs={*self.inputs, *inputs})

    def check(self, *paths: PathLike) -> None:
        """Refuse files that may not be written."""
        for path in paths:
            if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113
                kind = "a folder" if Path(path).is_dir() else "not a file"
                raise BadInputError(f"cannot write {shown(path)}: it is {kind}.")
            self._check(path)

    def check_folder(self, path: PathLike) -> None:
        """Refuse a folder that may not be replaced whole."""
        if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112
            raise BadInputError(f"cannot write {shown(path)}: it is not a folder.")
        self._check(path)

    def write(self, files: Mapping[_Path, bytes], stands_for_inputs: bool = False) -> None:
        """Write these files, or none if one is refused. One that is right already is left.

        A file that `stands_for_inputs`, as a learned model does, protects them whenever it is read.
        """
        changed = {p: data for p, data in files.items() if self.overwrite or not holds(p, data)}
        self.check(*changed)
        made_from = self._inputs() if stands_for_inputs else ()
        for path, data in changed.items():
            write_whole(path, data)
            ledger.record(path, data, made_from)

    @contextmanager
    def folder(self, path: PathLike) -> Iterator[Path]:
        """An empty folder to fill, which takes this one's place if the block ends well."""
        self.check_folder(path)
        with replacing(Path(path).resolve()) as new:
            yield new
            self.check_folder(path)
        ledger.record(path)

    def _inputs(self) -> set[PathLike]:
        read = {*self.inputs, *noted_reads()}
        return read.union(*map(ledger.made_from, read))

    def _check(self, path: PathLike) -> None:
        if self.overwrite or not os.path.exists(path) or _is_empty(Path(path)):  # noqa: PTH110
            return
        if any(_same(path, each) for each in self._inputs()):
            raise refusal(path, "is an input")
        if not ledger.is_unchanged(path):
            changed = "was changed since Qollapse wrote it"
            raise refusal(path, changed if ledger.is_known(path) else "is there already")


def refusal(path: PathLike, cause: str) -> BadInputError:
    return BadInputError(
        f"{shown(path)} {cause}. Move it or choose another output, or replace it with "
        "--overwrite (in Python, overwrite=True)."
    )


def holds(path: PathLike, data: bytes) -> bool:
    with suppress(OSError, ValueError):
        file = Path(path)
        return file.is_file() and file.stat().st_size == len(data) and file.read_bytes() == data
    return False


def _is_empty(path: Path) -> bool:
    with suppress(OSError):
        return not any(path.iterdir()) if path.is_dir() else path.stat().st_size == 0
    return False


def _same(path: PathLike, other: PathLike) -> bool:
    with suppress(OSError, ValueError):
        return Path(path).samefile(other)
    return False
