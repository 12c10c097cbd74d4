"""The periodic solution that a world starts from.

It decides the result: some backgrounds leave room for nothing else, and others show through. So
candidates are tried out, and the one whose world comes closest to a plain solve is kept. The choice
does not depend on the seed.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.run import Run
from qollapse.world.box import Box, seed_of
from qollapse.world.kernels.refilling import OPEN
from qollapse.world.refusal import no_background, no_tiling
from qollapse.world.section import Section, Triple
from qollapse.world.trial import Trial

_PERIODS = (1, 2, 2, 3, 4, 6, 10, 12, 12, 36, 36)
_LONGEST_PERIODS = (256, 36, 12)
"""With one, two and three endless axes."""
_SEARCH_EFFORT = 2_000_000
_STATES_TRIED, _MOST_EVEN = 64, 6
_FINALISTS = 3
"""Of the even backgrounds, and as many of the others."""
_GOOD_ENOUGH = Fraction(1, 10)
_REPEATING = Fraction(1, 5)
"""Added to the flaw of a patterned background: the eye finds repeats that no count shows."""


def background_of(section: Section, run: Run) -> Ints:
    """Its states, as [z, y, x]. Raises if the model cannot tile an endless world."""
    possible = Box(section, section.shape, periodic=True).possible(run)
    if possible is None:
        raise no_tiling(section)
    section.start = possible
    trial = Trial(section, run)
    seen: set[bytes] = set()
    even = itertools.islice(_new(_even(section, trial, run), seen), _MOST_EVEN)
    best: tuple[Fraction, Ints] | None = None
    for candidates, least in (
        (even, Fraction(0)),
        (_new(patterned(section, run), seen), _REPEATING),
    ):
        if best is not None and best[0] <= least + _GOOD_ENOUGH:
            break
        for finalist in sorted(candidates, key=trial.guess)[:_FINALISTS]:
            flaw = least + trial.flaw(finalist)
            if best is None or flaw < best[0]:
                best = flaw, finalist
            if flaw <= least + _GOOD_ENOUGH:
                break
    return best[1] if best else _any_period(section, run)


def _new(candidates: Iterable[Ints | None], seen: set[bytes]) -> Iterator[Ints]:
    """No two use the same states."""
    for states in candidates:
        if states is not None and (used := np.unique(states).tobytes()) not in seen:
            seen.add(used)
            yield states


def _even(section: Section, trial: Trial, run: Run) -> Iterator[Ints | None]:
    """The same all along the endless axes, so that nothing can be seen to repeat."""
    box = Box(section, section.shape, periodic=True)
    middle = tuple(side // 2 for side in section.shape)
    common = np.argsort(-trial.plain[section.states.option_of], kind="stable").tolist()
    domain = section.start[middle].tolist()
    allowed = [state for state in common if domain[state // 64] >> state % 64 & 1]
    given = np.full(section.shape, OPEN, np.int32)
    for state in allowed[:_STATES_TRIED]:
        given[middle] = state
        yield box.filled(given, seed_of("even", state), run)


def patterned(section: Section, run: Run, draw: int = 0) -> Iterator[Ints | None]:
    """Of one period after another. Each draw has other seeds."""
    for seed, period in enumerate(_PERIODS, draw * len(_PERIODS)):
        if period <= _LONGEST_PERIODS[len(section.axes) - 1]:
            box = Box(section, torus(section, [period] * len(section.axes)), periodic=True)
            yield box.filled(OPEN, seed_of("patterned", seed), run)


def _any_period(section: Section, run: Run) -> Ints:
    """Try all periods, the smallest first, while the effort lasts."""
    sides = range(1, _LONGEST_PERIODS[len(section.axes) - 1] + 1)
    tori = {torus(section, each) for each in itertools.product(sides, repeat=len(section.axes))}
    effort = 0
    for shape in sorted(tori, key=lambda shape: (math.prod(shape), shape)):
        box = Box(section, shape, periodic=True)
        states = box.filled(OPEN, seed_of(*shape), run)
        if states is not None:
            return states
        effort += math.prod(shape) + box.effort
        if effort > _SEARCH_EFFORT:
            break
    raise no_background()


def torus(section: Section, periods: Sequence[int]) -> Triple:
    steps = [section.shape[axis] for axis in section.axes]
    return section.spanning(list(map(math.lcm, periods, steps)))
