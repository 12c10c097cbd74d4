"""What a learned model keeps of its samples. The schema in protos/ explains each field."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class SampleGrid:
    size: Sequence[int]
    cells: Sequence[int]
    layout: str = ""


@dataclass(frozen=True)
class Learned:
    samples: Sequence[SampleGrid] = ()
    symmetry: int = 1
    periodic: bool = False
