"""Hard terms: what must hold of a content as a whole, and where to work until it does."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qollapse.model.arrays import Bools, Ints, indices
from qollapse.model.constraints.local import CellBan
from qollapse.model.content import Draft
from qollapse.model.note import Note
from qollapse.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Need:
    """Each of these cells holds one of these tiles."""

    cells: Sequence[int] | Ints
    tiles: Bools


@dataclass(frozen=True, eq=False)
class Repair:
    """Solve again around these cells, and around those that miss a need or a wish."""

    cells: Sequence[int] | Ints = ()
    """Any tile is as welcome in these as the one that they hold."""
    needs: Sequence[Need] = ()
    wishes: Sequence[Need] = ()
    """They are met as far as the rules allow."""
    room: Sequence[int] | Ints = ()
    """More cells to solve around. They change only if they must."""
    effort: float = 1
    """How many times the usual work the solver may lose to dead ends."""


class HardTerm(ABC):
    """Threads may share a term, so it keeps nothing of a content."""

    binding: bool = True
    """Whether a content that misses it is refused. If not, that content gets the note."""
    redraws: bool = False
    """Whether a miss is worth another draft even so."""
    is_local: bool = False
    """Whether its guards alone keep it, so that they hold from the first polishing on."""
    tries: int | None = 24
    """How many repairs may fail in a row. By then a new draft is the better bet."""
    problem: Problem | None = None
    """What its repairs and those of later terms solve, if that has constraints to keep."""

    @abstractmethod
    def faults(self, cells: Ints) -> Bools:
        """The cells at which it does not hold."""

    @abstractmethod
    def note(self, cells: Ints) -> Note:
        """Where and why a content misses it, and what to try."""

    def is_plain(self, cells: Ints) -> bool:
        """Whether a user would call this miss a fault. If not, it gets no note."""
        return True

    def distance(self, cells: Ints) -> float:
        """How far a content is from holding: 0 if it does. A move that lowers it is kept."""
        return float(self.faults(cells).sum())

    def sweeps(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """Repairs of all faults at once. Once these fail, the rest is mended one by one."""
        return iter(())

    def repairs(self, cells: Ints, random: np.random.Generator) -> Iterator[Repair]:
        """What to try, the likeliest first. The next is taken only if the last one failed."""
        return (Repair([cell]) for cell in random.permutation(indices(self.faults(cells))))

    def guards(self, cells: Ints) -> Sequence[Need]:
        """What polishing should leave as it is, so that fewer of its moves are taken back."""
        return ()


@dataclass(frozen=True, eq=False)
class Stage:
    """A request as the solver and the terms see it. Its tiles may be states of the user's."""

    problem: Problem
    terms: Sequence[HardTerm] = ()
    """In their rank: none is mended at the cost of an earlier one."""
    tile_of: Ints | None = None
    """For each of the problem's tiles, that of the user's model. None if they are the same."""
    populate: Callable[[Draft], Draft] = lambda draft: draft
    """Adds entities, areas, scores and notes to a finished draft of the problem's tiles."""
    drafts: Callable[[Problem, int], Draft | None] = lambda problem, seed: None
    """A draft in place of that of wfc, if it has one. It is mended, but not polished."""
    aids: Sequence[HardTerm] = ()
    """They are mended first, to make the terms' work easy, and count for nothing after that."""


def held_to(problem: Problem, needs: Sequence[Need], reason: str = "the planned way") -> Problem:
    bans = [*problem.controls.bans, *bans_for(problem, needs, reason)]
    return problem.with_controls(replace(problem.controls, bans=bans)) if needs else problem


def bans_for(problem: Problem, needs: Sequence[Need], reason: str) -> list[CellBan]:
    names = np.array(problem.model.names, object)
    return [
        CellBan(names[~need.tiles].tolist(), cells=need.cells, reason=reason)
        for need in merged(needs)
    ]


def unmet(needs: Sequence[Need], cells: Ints) -> Bools:
    wrong = np.zeros(len(cells), bool)
    for need in merged(needs):
        wrong[need.cells] |= ~need.tiles[cells[need.cells]]
    return wrong


def merged(needs: Sequence[Need]) -> list[Need]:
    """One need for each set of tiles."""
    alike: dict[bytes, list[Need]] = {}
    for need in needs:
        if len(need.cells):
            alike.setdefault(need.tiles.tobytes(), []).append(need)
    return [
        Need(np.unique(np.concatenate([need.cells for need in each])), each[0].tiles)
        for each in alike.values()
    ]
