import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qollapse.model.errors import ImpossibleError, NotFoundError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.verify import violations
from qollapse.solver.wave import Wave
from tests.support.oracle import Oracle
from tests.support.random_problems import CONSTRAINTS, LOCAL, ROOMY, problems

KINDS = (*LOCAL, *CONSTRAINTS)
ALONE_AND_COMBINED = [
    pytest.param(st.just([]), 1, id="rules"),
    *(pytest.param(st.just([kind]), 1, id=kind) for kind in KINDS),
    pytest.param(st.lists(st.sampled_from(KINDS), min_size=2, max_size=4), 6, id="combined"),
]
SEEDS = st.integers(0, 2**32 - 1)


class Patience(Run):
    """Gives up after an amount of work, so that no test depends on the machine's speed."""

    def __init__(self, slices):
        super().__init__()
        self.slices = slices

    def check(self):
        self.slices -= 1
        if self.slices < 0:
            raise NotFoundError("out of patience.")


@pytest.mark.parametrize(("kinds", "effort"), ALONE_AND_COMBINED)
def test_a_tiny_region_is_filled_or_else_no_content_exists(kinds, effort):
    @settings(max_examples=60 * effort)
    @given(kinds.flatmap(problems), SEEDS)
    def holds(case, seed):
        oracle = Oracle(*case)
        try:
            cells = Wave(Problem(*case), seed, Patience(1000)).fill()
        except ImpossibleError:
            assert not any(map(oracle.is_valid, oracle.all_contents()))
        else:
            assert oracle.is_valid(oracle.content(cells))

    holds()


@pytest.mark.parametrize(("kinds", "effort"), ALONE_AND_COMBINED)
def test_whatever_fills_a_larger_region_is_valid(kinds, effort):
    filled = []

    @settings(max_examples=30 * effort)
    @given(kinds.flatmap(lambda chosen: problems(chosen, ROOMY)), SEEDS)
    def holds(case, seed):
        try:
            cells = Wave(Problem(*case), seed, Patience(8), explain=False).fill()
        except (ImpossibleError, NotFoundError):
            return
        oracle = Oracle(*case)
        assert oracle.is_valid(oracle.content(cells))
        filled.append(case)

    holds()
    assert len(filled) >= 8 * effort


@settings(max_examples=200)
@given(st.lists(st.sampled_from(KINDS), max_size=2).flatmap(problems), SEEDS)
def test_the_verifier_agrees_with_the_definitions(case, seed):
    problem, oracle = Problem(*case), Oracle(*case)
    draws = np.random.default_rng(seed).integers(len(case[0].tiles), size=(12, len(problem.free)))
    for tiles in draws:
        cells = np.where(problem.topology.inside, tiles, -1).astype(np.int32)
        assert (len(violations(problem, cells)) == 0) == oracle.is_valid(oracle.content(cells))
