"""Private temporary folders. One that a killed Blender left behind is removed by the next."""

import contextlib
import os
import shutil
import tempfile
from pathlib import Path
from typing import BinaryIO

_PREFIX, _OWNER = "qollapse-", "owner"


class Folder:
    """Its owner holds a file in it, which the system lets go of however a process ends."""

    def __init__(self) -> None:
        _sweep()
        self._temporary = tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
        self.path = Path(self._temporary.name)
        self._held = (self.path / _OWNER).open("wb", buffering=0)
        with contextlib.suppress(OSError):
            _lock(self._held)
            self._held.write(b"held")

    def remove(self) -> None:
        self._held.close()
        self._temporary.cleanup()


def _sweep() -> None:
    """An empty file has not been locked yet."""
    for owner in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_OWNER}"):
        with contextlib.suppress(OSError):
            if owner.stat().st_size and not owner.parent.is_symlink():
                with owner.open("rb") as file:
                    _lock(file)
                owner.unlink()
                shutil.rmtree(owner.parent, ignore_errors=True)


def _lock(file: BinaryIO) -> None:
    """Windows needs no lock: it refuses to remove a file that is open."""
    if os.name != "nt":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
