"""A baked world: world.json, and a file for each chunk."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from google.protobuf.json_format import MessageToDict

from qollapse.formats.files import read_whole, shown, write_whole
from qollapse.formats.json_text import parse_message
from qollapse.model.errors import BadInputError, located
from qollapse.v1.generator_pb2 import BakedWorld, GenerateChunksRequest, GenerateChunksResponse

FORMAT_VERSION = 1


class BakedFolder:
    def __init__(self, path: Path) -> None:
        self.path, self._index = path, path / "world.json"
        try:
            names = [each.name for each in path.iterdir()] if path.exists() else []
        except OSError as error:
            raise BadInputError(f"cannot use {shown(path)}: {error.strerror}.") from None
        self._stale = [name for name in names if re.fullmatch(r"\.[0-9a-f]{16}\.partial", name)]
        self.world = self._read_world() if self._index.name in names else None
        """What was being baked here, if anything."""
        if self.world is None and any(re.fullmatch(r"(-?\d+_)+-?\d+\.json", n) for n in names):
            raise BadInputError(
                f"{shown(path)} holds chunks but no world.json. Choose an empty folder."
            )

    def begin(self, world: GenerateChunksRequest) -> None:
        index = MessageToDict(BakedWorld(version=FORMAT_VERSION, world=world))
        write_whole(self._index, json.dumps(index, sort_keys=True).encode() + b"\n")

    def holds(self, at: Sequence[int], cells: int) -> bool:
        """Whether the chunk's file is there and whole."""
        try:
            return len(json.loads(self._file(at).read_bytes())["content"]["cells"]) == cells
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return False

    def add(self, at: Sequence[int], data: bytes) -> None:
        write_whole(self._file(at), data)

    def tidy(self) -> None:
        """Remove what a killed bake had half written."""
        for name in self._stale:
            with suppress(OSError):
                (self.path / name).unlink()

    def _file(self, at: Sequence[int]) -> Path:
        return self.path / f"{'_'.join(map(str, at))}.json"

    def _read_world(self) -> GenerateChunksRequest:
        with located(f"{shown(self._index)} is not the index of a baked world"):
            index = parse_message(read_whole(self._index), BakedWorld)
            if not index.HasField("world"):
                raise BadInputError('it has no "world".')
        if index.version > FORMAT_VERSION:
            raise BadInputError(f"{shown(self.path)} was baked by a newer Qollapse. Upgrade it.")
        return index.world


def chunk_file(response: GenerateChunksResponse) -> bytes:
    """It holds no timing, so that a chunk's file is the same whoever bakes it."""
    rest = GenerateChunksResponse()
    rest.CopyFrom(response)
    rest.content.stats.ClearField("milliseconds")
    # MessageToDict would take longer over the cells than solving them did.
    rest.content.ClearField("cells")
    value = MessageToDict(rest)
    value["content"]["cells"] = response.content.cells[:]
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"
