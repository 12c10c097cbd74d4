"""Reading and writing whole files on this machine."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from boltons.fileutils import atomic_save

from qollapse.model.errors import BadInputError, quote
from qollapse.model.limits import require_within

PathLike = str | os.PathLike[str]

_readers: ContextVar[tuple[set[Path], ...]] = ContextVar("readers", default=())


@contextmanager
def noting_reads() -> Iterator[set[Path]]:
    """Collects the files that are read inside the block. No output there may replace one."""
    read: set[Path] = set()
    token = _readers.set((*_readers.get(), read))
    try:
        yield read
    finally:
        _readers.reset(token)


def noted_reads() -> set[Path]:
    return set().union(*_readers.get())


def read_whole(path: PathLike) -> bytes:
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            raise BadInputError(f"{shown(path)} is not a file.")
        require_within("message_bytes", status.st_size, f"{shown(path)} has")
        for read in _readers.get():
            read.add(Path(path).absolute())
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise BadInputError(f"cannot read {shown(path)}: {_cause(error)}.") from None


def write_whole(path: PathLike, data: bytes) -> None:
    """Write beside the target and rename, so that a reader never sees half a file.

    It replaces whatever is there. For a path that a user chose, use `outputs.Outputs`.
    """
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise BadInputError(f"cannot write {shown(path)}: it is not a file.")
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".{secrets.token_hex(8)}.partial")
        try:
            with atomic_save(str(target), part_file=partial.name) as file:
                assert file is not None
                file.write(data)
        finally:
            # It leaves this behind if the disk fills up as the file is closed.
            partial.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise BadInputError(f"cannot write {shown(path)}: {_cause(error)}.") from None


def folder_of(path: PathLike) -> Path:
    return Path(os.path.realpath(Path(path).parent))


def relative(path: PathLike, folder: PathLike) -> str:
    """The way from a folder to a file, with forward slashes. Across drives it is absolute."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return Path(path).as_posix()


def shown(path: PathLike) -> str:
    """A path for a message: quoted, and cut at its start, since its end says the most."""
    text = os.fspath(path)
    return quote(text if len(text) <= 80 else f"...{text[-77:]}")


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
