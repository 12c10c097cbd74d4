"""The circuit with a qubit for each edge."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qollapse.model.arrays import Ints
from qollapse.model.problem import Problem
from qollapse.quantum.edges.reading import EdgeReading
from qollapse.quantum.edges.sides import NoParitiesError, Sides, sides_of
from qollapse.quantum.synthesis.building import Style, finished
from qollapse.quantum.synthesis.circuit import Circuit, Legend
from qollapse.quantum.synthesis.gates import Gate
from qollapse.quantum.synthesis.parities import ParityState, Span, members, set_of


def edges_of(problem: Problem, cells: Sequence[int], content: Ints) -> EdgeReading:
    """The edges of cells that are placed in this order, beside the tiles that the content holds.

    Each cell picks evenly among the tiles that fit. If it always has the same number to pick
    from, and never none, the paper's distribution is even over all valid contents.
    """
    sides = sides_of(problem.model)
    if problem.topology.graph is not None:
        raise NoParitiesError(
            "the region is a graph, whose cells need not have an edge on each side"
        )
    numbering = _Numbering(problem, sides, content)
    for cell in cells:
        with _at(problem, cell):
            numbering.add(cell)
    if not numbering.edges:
        raise NoParitiesError("no edge is left to choose")
    state = ParityState(len(numbering.edges), tuple(numbering.parities))
    return EdgeReading(state, numbering.example, numbering.legends, numbering.edges)


def edge_circuit(reading: EdgeReading, style: Style) -> Circuit:
    """A cell's new edges get an H, but the last gets the parity of the others: a CX for each.

    That makes every cell even. Flipping the edges of any valid content then gives each its own.
    """
    gates: list[Gate] = []
    for free, others, last in reading.state.steps():
        gates += [Gate("h", (qubit,)) for qubit in free]
        gates += [Gate("cx", (qubit, last)) for qubit in others]
    flips = [Gate("x", (qubit,)) for qubit in members(reading.example)]
    return finished(gates + flips, reading.state.qubits, reading, style)


class _Numbering:
    """Gives each edge a qubit when the first of its cells comes."""

    def __init__(self, problem: Problem, sides: Sides, content: Ints) -> None:
        self._problem, self._sides, self._content = problem, sides, content
        self._tiles_in_zone: dict[int, Ints] = {}
        self._qubit_of: dict[tuple[int, int], int] = {}
        self._span = Span()
        self.edges: list[tuple[int, str]] = []
        self.parities: list[int] = []
        self.example = 0
        self.legends: list[Legend] = []

    def add(self, cell: int) -> None:
        lattice, known = self._problem.model.geometry, len(self.edges)
        qubits, codes = [], [0]
        for place, direction in enumerate(self._sides.directions):
            neighbor = int(self._problem.topology.steps[direction, cell])
            back = lattice.opposite(direction)
            if neighbor == cell:
                raise NoParitiesError("the cell is its own neighbour")
            if neighbor >= 0 and self._content[neighbor] >= 0:
                codes = [code | self._bit(neighbor, back) << place for code in codes]
                continue
            qubit = self._qubit_of.get((neighbor, back), len(self.edges))
            if qubit == len(self.edges):
                self._qubit_of[cell, direction] = qubit
                self.edges.append((len(self.legends), lattice.directions[direction]))
            qubits.append(qubit)
            codes += [code | 1 << place for code in codes]
        tiles = self._tiles(cell)[codes]
        parity = set_of(qubits)
        independent = self._span.add(parity)
        wrong = (self.example & parity).bit_count() % 2 != (tiles[0] < 0)
        if len(self.edges) == known and (independent or wrong):
            raise NoParitiesError(
                "the cells before it have settled all its sides, so that it may have no tile"
            )
        if wrong:
            self.example |= 1 << len(self.edges) - 1
        self.parities.append(parity)
        self.legends.append(Legend(tuple(qubits), tuple(tiles.tolist())))

    def _bit(self, placed: int, direction: int) -> int:
        code = int(self._sides.codes[self._content[placed]])
        if code < 0:
            raise NoParitiesError("a neighbour holds a tile whose rules are all switched off")
        return code >> self._sides.directions.index(direction) & 1

    def _tiles(self, cell: int) -> Ints:
        zone = int(self._problem.zones[0][cell])
        if zone not in self._tiles_in_zone:
            self._tiles_in_zone[zone] = self._sides.tiles_by_code(self._problem.weights_at(cell))
        return self._tiles_in_zone[zone]


@contextmanager
def _at(problem: Problem, cell: int) -> Iterator[None]:
    try:
        yield
    except NoParitiesError as error:
        topology = problem.topology
        raise NoParitiesError(
            f"at {topology.place(cell)}, {error}", topology.position(cell), error.tiles
        ) from None
