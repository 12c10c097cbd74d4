import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import qollapse
from tests.support.data import needs_data
from tests.support.paper import assert_follows, names_of, small_cases, stored


@needs_data
def test_cwfc_follows_the_papers_distribution():
    results = qollapse.sample("hexmap", 3000, radius=1, method="cwfc", seed=1)
    assert_follows([names_of(each) for each in results], stored("hexmap-7-cwfc"))


@settings(max_examples=25)
@given(st.one_of(small_cases(), small_cases(functions=True)))
def test_cwfc_follows_brute_force_on_any_small_model(case):
    expected, _ = case.exact()
    assume(sum(expected.values()) > 0.2)
    results = qollapse.sample(case.model, 120, method="cwfc", seed=1, **case.arguments)
    assert_follows([names_of(each) for each in results], expected)


def test_endless_conflicts_end_in_advice_or_are_kept():
    odd = {"size": (3, 3), "periodic": True, "method": "cwfc", "seed": 1}
    with pytest.raises(qollapse.NotFoundError, match="wfc or guided"):
        qollapse.generate("checkerboard", **odd)
    kept = qollapse.generate("checkerboard", on_invalid="keep", **odd)
    assert not kept.valid
    assert (kept.cells.flat[list(kept.violations)] == -2).all()


def test_each_result_comes_again_from_its_own_seed():
    *_, last = qollapse.sample("pipes", 3, size=(5, 5), method="cwfc", seed=1)
    again = qollapse.generate("pipes", size=(5, 5), method="cwfc", seed=last.seed)
    assert (again.cells == last.cells).all()
