"""What a learned model keeps of its samples. The schema in protos/ explains each field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from qollapse.model.constraints.local import Border
from qollapse.model.controls import Controls
from qollapse.model.entities import Area, Entity
from qollapse.model.play import Play
from qollapse.model.region import Region
from qollapse.model.tiles import Patterns, Rule, Tile


@dataclass(frozen=True)
class SampleGrid:
    size: Sequence[int]
    cells: Sequence[int]
    layout: str = ""
    negative: bool = False


@dataclass(frozen=True)
class Drawing:
    tiles: int = 0
    samples: Sequence[SampleGrid] = ()
    blank: Tile | None = None
    blank_layer: str = ""
    turning: Sequence[Tile] = ()
    counterparts: Sequence[Tile] = ()
    metadata: Mapping[str, str] = field(default_factory=dict)
    size: Sequence[int] = ()


@dataclass(frozen=True)
class FirstReading:
    added_tiles: Sequence[str] = ()
    added: Sequence[Rule] = ()
    dropped: Sequence[Rule] = ()
    patterns: Patterns | None = None
    controls: Controls | None = None
    region: Region | None = None
    metadata: Mapping[str, str] = field(default_factory=dict)
    turning: Sequence[Tile] = ()


@dataclass(frozen=True)
class Learned:
    samples: Sequence[SampleGrid] = ()
    symmetry: int = 1
    periodic: bool = False
    unmirrored: bool = False
    edges: Sequence[Border] = ()
    first_reading: FirstReading | None = None
    alike: Sequence[int] = ()
    entities: Sequence[Entity] = ()
    areas: Sequence[Area] = ()
    play: Play | None = None
    drawn: Sequence[Drawing] = ()
    options: Mapping[str, int] = field(default_factory=dict)
    chosen: Mapping[str, int] = field(default_factory=dict)
