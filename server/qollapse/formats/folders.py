"""Replacing a whole folder on this machine."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """An empty folder to fill, which takes the given one's place if the block ends well.

    It is not one of `tempfile`'s: on Windows, what is made in those stays its owner's alone.
    """
    scratch = folder.with_name(f".qollapse-{secrets.token_hex(4)}")
    new, old = scratch / "new", scratch / "old"
    new.mkdir(parents=True)
    try:
        yield new
        if folder.exists() or folder.is_symlink():
            folder.rename(old)
        try:
            new.rename(folder)
        except OSError:
            if old.exists():
                old.rename(folder)
            raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
