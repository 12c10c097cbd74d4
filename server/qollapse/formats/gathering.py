"""Collect files on this machine, and those that they refer to, so that they can travel as data."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from qollapse.formats.bundle import Source
from qollapse.formats.files import PathLike, folder_of, read_whole, relative
from qollapse.formats.format import PICTURES
from qollapse.formats.kinds import format_of
from qollapse.model.errors import BadInputError, located
from qollapse.model.limits import require_within
from qollapse.v1.generator_pb2 import File, Files


def gather(paths: Sequence[PathLike], negatives: Sequence[PathLike] = ()) -> Files:
    """Names are relative to the first path's folder. A companion that is missing is left out."""
    if not paths:
        raise BadInputError("give at least one file to read.")
    base = folder_of(paths[0])
    companions: dict[str, bytes] = {}
    files, size = [], 0
    for path in (*paths, *negatives):
        data = read_whole(path)
        name = relative(folder_of(path) / Path(path).name, base)
        name = name.encode(errors="replace").decode()
        size += len(data)
        with located(name):
            size = _add_companions(Source(name, data, companions), base, companions, size)
        files.append(File(name=name, data=data))
    return Files(
        inputs=files[: len(paths)],
        negatives=files[len(paths) :],
        companions=[File(name=name, data=data) for name, data in sorted(companions.items())],
    )


def _add_companions(source: Source, base: Path, companions: dict[str, bytes], size: int) -> int:
    """Only pictures and tile sets are taken, so a file cannot have any other sent along."""
    kind = format_of(source)
    require_within("message_bytes", size, "the files together have")
    # A map names its tile sets, and those name their pictures.
    for _ in range(2):
        before = len(companions)
        for name in dict.fromkeys(kind.references(source)):
            wanted = name not in companions and name.lower().endswith(tuple(kind.companions))
            path = _in_any_case(base, name) if wanted else None
            if path is not None:
                companions[name] = read_whole(path)
                size += len(companions[name])
                require_within("message_bytes", size, "with its companions it has at least")
        if all(name.lower().endswith(PICTURES) for name in list(companions)[before:]):
            break
    return size


def _in_any_case(base: Path, name: str) -> Path | None:
    """A file saved on Windows or macOS may spell another's name in other letters."""
    with suppress(OSError, ValueError, StopIteration):
        name.encode()
        path = base
        for part in Path(name).parts:
            if not (path / part).exists():
                part = next(e.name for e in path.iterdir() if e.name.lower() == part.lower())
            path /= part
        return path if path.is_file() else None
    return None
