"""What lies beside the cells. The schema in protos/ explains each field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Entity:
    """A sample's object, or a copy of it. `at` is its box's least corner, in cells."""

    kind: str
    at: Sequence[float] = ()
    size: Sequence[float] = ()
    cell: int | None = None
    source: int | None = None
    links: Mapping[str, int] = field(default_factory=dict)
    id: str = ""
    sample: int = 0
    name: str = ""
    reference: str = field(default="", repr=False)
    words: Sequence[str] = ()
    color: str = ""
    image_data: bytes = field(default=b"", repr=False)
    path: Sequence[float] = ()


@dataclass(frozen=True)
class Area:
    """Cells that are marked beside their tiles, such as collision that was drawn as rectangles."""

    name: str
    cells: Sequence[int] = ()
    sample: int = 0
    reference: str = field(default="", repr=False)
