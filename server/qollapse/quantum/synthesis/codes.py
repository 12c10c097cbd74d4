"""Which bits stand for which tile, and the search for the assignment with the fewest gates."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from qollapse.model.run import Run
from qollapse.quantum.cache import Cache
from qollapse.quantum.synthesis.loading import Load, loads_for
from qollapse.quantum.synthesis.plan import Plan, Step

Code = tuple[int, ...]
"""The code of each of a step's values."""

_Ranking = tuple[int, ...]
"""All tiles in a row. Each step numbers the ones that it can take in this order."""

_EXHAUSTIVE_TILES = 4
_SEARCHED_CHANCES = 300_000
_CALL_COST = 64

_loads: Cache[list[Load]] = Cache(lambda loads: sum(len(e.angles) + 8 for e in loads))


def context_states(plan: Plan, codes: Sequence[Code], step: Step) -> tuple[list[int], int]:
    """Each context as the bits of the parents, the first one's lowest, and how many bits."""
    states, width = [0] * len(step.contexts), 0
    for parent, values in zip(step.parents, step.contexts.T.tolist(), strict=True):
        code = codes[parent]
        states = [state | code[value] << width for state, value in zip(states, values, strict=True)]
        width += plan[parent].bits
    return states, width


def step_loads(plan: Plan, codes: Sequence[Code], number: int) -> list[Load]:
    step = plan[number]

    def make() -> list[Load]:
        chances = np.zeros((len(step.chances), 1 << step.bits))
        chances[:, codes[number]] = step.chances
        return loads_for(*context_states(plan, codes, step), chances)

    return _loads.get((step.digest, codes[number], *(codes[p] for p in step.parents)), make)


def best_codes(plan: Plan, thorough: bool, run: Run) -> list[Code]:
    """Try every ranking of a few tiles, and climb from the better of two guesses for more."""
    tiles = tuple(sorted({tile for step in plan for tile in step.tiles.tolist()}))
    if len(tiles) <= 2:
        return _codes(plan, tiles)
    alike = {(s.digest, s.tiles.tobytes()): s.chances.size + _CALL_COST for s in plan}
    trials = _SEARCHED_CHANCES // (sum(alike.values()) + 8 * len(plan))

    def cost(ranking: _Ranking) -> int:
        codes, total = _codes(plan, ranking), 0
        for number in range(len(plan)):
            run.check()
            total += sum(load.cost for load in step_loads(plan, codes, number))
        return total

    guess = _by_features(plan, tiles)
    if not thorough or trials < 2:
        return _codes(plan, guess)
    if len(tiles) <= _EXHAUSTIVE_TILES:
        rankings = itertools.islice(itertools.permutations(guess), trials)
        return _codes(plan, min(rankings, key=cost))
    least, best = min((cost(each), each) for each in (tiles, guess))
    pairs = len(tiles) * (len(tiles) - 1) // 2
    unimproved = 0
    for first, second in itertools.islice(_swaps(len(tiles)), trials):
        swapped = list(best)
        swapped[first], swapped[second] = best[second], best[first]
        unimproved += 1
        if (gates := cost(tuple(swapped))) < least:
            least, best, unimproved = gates, tuple(swapped), 0
        if unimproved == pairs or least == 0:
            break
    return _codes(plan, best)


def _swaps(count: int) -> Iterator[tuple[int, int]]:
    while True:
        yield from itertools.combinations(range(count), 2)


def _codes(plan: Plan, ranking: _Ranking) -> list[Code]:
    rank = {tile: place for place, tile in enumerate(ranking)}
    codes = []
    for step in plan:
        ranks = [rank[tile] for tile in step.tiles.tolist()]
        code_of = {each: code for code, each in enumerate(sorted(ranks))}
        codes.append(tuple(code_of[each] for each in ranks))
    return codes


def _by_features(plan: Plan, tiles: _Ranking) -> _Ranking:
    """Sort tiles by what neighbours can tell of them, so that a bit tends to stand for a side."""
    features: dict[int, list[bytes]] = {tile: [] for tile in tiles}
    linked = {(step.digest, step.tiles.tobytes()): step for step in plan if step.parents}
    for step in sorted(linked.values(), key=lambda each: -len(each.tiles))[:4]:
        for column, parent in enumerate(step.parents):
            row, value = np.nonzero(step.chances)
            together = np.zeros((len(plan[parent].tiles), len(step.tiles)), bool)
            together[step.contexts[row, column], value] = True
            for side, table in ((step, together.T), (plan[parent], together)):
                told = dict(zip(side.tiles.tolist(), map(bytes, table.copy()), strict=True))
                for tile in tiles:
                    features[tile].append(told.get(tile, b""))
    return tuple(sorted(tiles, key=features.__getitem__))
