"""A baked world: world.json, and a file for each chunk."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from google.protobuf.json_format import MessageToDict

from qollapse.formats.files import shown, write_whole
from qollapse.formats.json_text import parse_message
from qollapse.formats.outputs import Outputs, refusal
from qollapse.model.errors import BadInputError
from qollapse.v1.generator_pb2 import BakedWorld, GenerateChunksRequest, GenerateChunksResponse

FORMAT_VERSION = 1


class BakedFolder:
    """It is only added to, unless its outputs allow overwriting."""

    def __init__(self, path: Path, outputs: Outputs) -> None:
        self.path, self._index, self._outputs = path, path / "world.json", outputs
        try:
            names = [each.name for each in path.iterdir()] if path.exists() else []
        except OSError as error:
            raise BadInputError(f"cannot use {shown(path)}: {error.strerror}.") from None
        self._stale = [name for name in names if re.fullmatch(r"\.[0-9a-f]{16}\.partial", name)]
        self._chunks = [name for name in names if re.fullmatch(r"(-?\d+_)+-?\d+\.json", name)]
        self.world = self._read_world() if self._index.name in names else None
        """What was being baked here, if anything."""
        if self.world is None and self._chunks:
            self.give_up("holds chunks but no world.json")

    def give_up(self, cause: str) -> None:
        """Let another world take the folder, since chunks of two worlds do not fit each other."""
        if not self._outputs.overwrite:
            raise refusal(self.path, cause)
        self.world = None

    def begin(self, world: GenerateChunksRequest) -> None:
        for name in self._chunks:
            try:
                (self.path / name).unlink()
            except OSError as error:
                why = f"cannot remove {shown(self.path / name)}: {error.strerror}."
                raise BadInputError(why) from None
        index = MessageToDict(BakedWorld(version=FORMAT_VERSION, world=world))
        write_whole(self._index, json.dumps(index, sort_keys=True).encode() + b"\n")
        self.world = world

    def holds(self, at: Sequence[int], cells: int) -> bool:
        """Whether the chunk's file is there and whole."""
        return self.world is not None and len(_cells_in(self._file(at))) == cells

    def chunks(self) -> Iterator[tuple[list[int], list[int]]]:
        """The place and the cells of each that was there before."""
        for name in sorted(self._chunks):
            if cells := _cells_in(self.path / name):
                yield list(map(int, name.removesuffix(".json").split("_"))), cells

    def add(self, at: Sequence[int], data: bytes) -> None:
        """A file that was cut short is completed. One that holds anything else is the user's."""
        with suppress(OSError):
            if not data.startswith(self._file(at).read_bytes()):
                self._outputs.check(self._file(at))
        write_whole(self._file(at), data)

    def tidy(self) -> None:
        """Remove what a killed bake had half written."""
        for name in self._stale:
            with suppress(OSError):
                (self.path / name).unlink()

    def _file(self, at: Sequence[int]) -> Path:
        return self.path / f"{'_'.join(map(str, at))}.json"

    def _read_world(self) -> GenerateChunksRequest | None:
        try:
            index = parse_message(self._index.read_bytes(), BakedWorld)
        except (OSError, BadInputError):
            index = BakedWorld()
        if not index.HasField("world"):
            self._outputs.check(self._index)
            return None
        if index.version > FORMAT_VERSION:
            raise BadInputError(f"{shown(self.path)} was baked by a newer Qollapse. Upgrade it.")
        index.world.world_version = index.world.world_version or 1
        return index.world


def _cells_in(file: Path) -> list[int]:
    try:
        return list(json.loads(file.read_bytes())["content"]["cells"])
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return []


def chunk_file(response: GenerateChunksResponse) -> bytes:
    """It holds no timing, so that a chunk's file is the same whoever bakes it."""
    rest = GenerateChunksResponse()
    rest.CopyFrom(response)
    rest.content.stats.ClearField("milliseconds")
    for job in () if rest.content.backend.startswith("bank") else rest.content.provenance:
        job.ClearField("time")
    # MessageToDict would take longer over the cells than solving them did.
    rest.content.ClearField("cells")
    value = MessageToDict(rest)
    value["content"]["cells"] = response.content.cells[:]
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"
