"""The chunks of a MagicaVoxel file, and the values in them."""

import struct
from collections.abc import Iterator, Mapping

from qollapse.model.errors import BadInputError
from qollapse.model.limits import require_within
from qollapse.model.run import heed

MAGIC = b"VOX "
_BYTES_PER_CHUNK = 2000


class Cursor:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    @property
    def at_end(self) -> bool:
        return self._at >= len(self._data)

    def take(self, length: int) -> bytes:
        if not 0 <= length <= len(self._data) - self._at:
            raise BadInputError("the file is damaged or cut short.")
        self._at += length
        return self._data[self._at - length : self._at]

    def number(self) -> int:
        return int.from_bytes(self.take(4), "little", signed=True)

    def numbers(self, count: int) -> tuple[int, ...]:
        data = self.take(4 * count)
        return struct.unpack(f"<{count}i", data)

    def entries(self) -> dict[bytes, bytes]:
        count = self.number()
        require_within("table_bytes", _BYTES_PER_CHUNK * count, "reading it needs")
        return {self.take(self.number()): self.take(self.number()) for _ in range(count)}


def chunks_of(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The kind and body of each chunk inside the main one."""
    file = Cursor(data)
    if data[:4] != MAGIC or data[8:12] != b"MAIN":
        raise BadInputError("this is not a MagicaVoxel file.")
    file.take(12)
    own, children = file.numbers(2)
    file.take(own)
    inside, count = Cursor(file.take(children)), 0
    while not inside.at_end:
        heed()
        kind, (own, children) = inside.take(4), inside.numbers(2)
        yield kind, inside.take(own)
        inside.take(children)
        count += 1
        require_within("table_bytes", _BYTES_PER_CHUNK * count, "reading it needs")


def numbers(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}i", *values)


def entries(values: Mapping[bytes, bytes]) -> bytes:
    texts = [numbers(len(text)) + text for pair in values.items() for text in pair]
    return numbers(len(values)) + b"".join(texts)


def chunk(kind: bytes, body: bytes, children: bytes = b"") -> bytes:
    return kind + numbers(len(body), len(children)) + body + children
