"""Taking out of a bundle what Qollapse never loads."""

import shutil
import struct
from pathlib import Path

from qollapse.bundle.platforms import Platform

_UNUSED = """
    bin .lock **/tests **/*.pyi **/*.pxd **/*.pyx **/*.h **/*.c **/*.cpp **/*.a **/*.lib **/*.pdb
    *.dist-info/RECORD *.dist-info/sboms numpy/random/_examples numba/cuda/tests
    zstandard/_cffi* PIL/_avif* pillow.libs/libavif* PIL/.dylibs/libavif* pyqwest*
    pip/_vendor/distlib/*.exe matplotlib/mpl-data/sample_data
""".split()  # noqa: SIM905
"""Among the packages. Pyqwest is the half of Connect's library that clients use."""

_ELF_64 = b"\x7fELF\x02\x01"


def trim(platform: Platform, bundle: Path) -> None:
    site = bundle / platform.site
    for path in [path for pattern in _UNUSED for path in site.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
    for path in [bundle / platform.program, *bundle.rglob("*.so"), *bundle.rglob("*.so.*")]:
        _strip(path)


def _strip(path: Path) -> None:
    """Cut a Linux binary off after its last segment. Only debuggers read what follows.

    `strip` is not on every machine, and can spoil the libraries that wheels carry.
    """
    with path.open("r+b") as file:
        header = file.read(64)
        if not header.startswith(_ELF_64):
            return
        table, size, count = struct.unpack_from("<32xQ14xHH", header)
        file.seek(table)
        segments = [struct.unpack_from("<8xQ16xQ", file.read(size)) for _ in range(count)]
        file.truncate(max(file.tell(), *map(sum, segments)))
        # The header no longer points to a table of sections.
        file.seek(40)
        file.write(bytes(8) + header[48:60] + bytes(4))
