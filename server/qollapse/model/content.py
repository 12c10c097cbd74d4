"""What a method draws, and the verified content that it becomes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from qollapse.model.arrays import Ints
from qollapse.model.entities import Area, Entity
from qollapse.model.kit import PlacedPiece
from qollapse.model.note import Note


@dataclass
class Stats:
    """What one content cost. The schema in protos/ explains each field."""

    milliseconds: float = 0.0
    circuits: int = 0
    jobs: int = 0
    max_qubits: int = 0
    two_qubit_gates: int = 0
    measured_cells: int = 0
    repaired_cells: int = 0
    forced_cells: int = 0
    dropped_measurements: int = 0
    retries: int = 0
    shots: int = 0
    stand_in_shots: int = 0


@dataclass(frozen=True)
class CircuitRun:
    """A circuit that ran, as OpenQASM 3, with its outcome (classical bit 0 last)."""

    qasm: str
    outcome: str
    cells: Sequence[int]
    job: int = 0
    device_qasm: str = ""
    shot: int | None = None


@dataclass(frozen=True)
class Side:
    """The edge of a cell in one of the lattice's directions."""

    cell: int
    direction: str


@dataclass(frozen=True)
class Scores:
    """How good a content is, each from 0 to 1 where it applies."""

    distance: float | None = None
    largest_copy: float | None = None
    reachable: float | None = None


@dataclass(frozen=True)
class Provenance:
    """A job that measurements came from."""

    backend: str
    job: str
    time: str


@dataclass(frozen=True, eq=False)
class Draft:
    """A method's result before verification: one value per cell of the box."""

    cells: Ints
    seed: int
    index: int = 0
    """The draft is number `index` of the stream that `seed` starts."""
    stats: Stats = field(default_factory=Stats)
    circuits: Sequence[CircuitRun] = ()
    notes: Sequence[Note] = ()
    repaired: Sequence[int] = ()
    """The cells that the method mended itself, by flipping these edges."""
    flipped_edges: Sequence[Side] = ()
    entities: Sequence[Entity] = ()
    areas: Sequence[Area] = ()
    scores: Scores | None = None
    unreachable: Sequence[int] = ()
    provenance: Sequence[Provenance] = ()
    order: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Content:
    """A filled region. `cells` is flat: tile indices, OUTSIDE or UNPLACED."""

    tiles: Sequence[str]
    size: Sequence[int]
    cells: Ints
    valid: bool
    violations: Sequence[int] = ()
    seed: int = 0
    index: int = 0
    method: str = "wfc"
    backend: str = ""
    stats: Stats = field(default_factory=Stats)
    lattice: str = "square"
    layout: str = "plain"
    repaired: Sequence[int] = ()
    circuits: Sequence[CircuitRun] = ()
    notes: Sequence[Note] = ()
    route: Sequence[int] = ()
    flipped_edges: Sequence[Side] = ()
    entities: Sequence[Entity] = ()
    areas: Sequence[Area] = ()
    scores: Scores | None = None
    unreachable: Sequence[int] = ()
    provenance: Sequence[Provenance] = ()
    order: Sequence[int] = ()
    pieces: Sequence[PlacedPiece] = ()
    canvas: str = ""
    places: Sequence[int] = ()
