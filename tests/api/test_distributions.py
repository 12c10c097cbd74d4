import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import qollapse
from tests.support.data import cases, needs_data
from tests.support.paper import region_of, small_cases, stored, variation


def chances_of(exact):
    return {
        tuple(exact.tiles[tile] for tile in cells.flat if tile >= 0): probability
        for cells, probability in zip(exact.cells, exact.probabilities, strict=True)
    }


@pytest.mark.parametrize("case", cases("paper"))
def test_distribution_is_the_papers(case):
    exact = qollapse.distribution(case["preset"], order=case["order"], **region_of(case))
    assert len(exact) == case["contents"]
    assert variation(chances_of(exact), stored(case["name"])) < 1e-9


@needs_data
def test_distribution_of_cwfc_is_the_papers():
    exact = qollapse.distribution("hexmap", radius=1, method="cwfc")
    assert variation(chances_of(exact), stored("hexmap-7-cwfc")) < 1e-9


@settings(max_examples=120)
@given(st.one_of(small_cases(), small_cases(functions=True)), st.booleans())
def test_distribution_of_any_small_model_matches_brute_force(case, entropic):
    expected, _ = case.exact(None if entropic else case.order)
    arguments = case.arguments | ({"method": "cwfc"} if entropic else {"order": case.order})
    if not expected:
        with pytest.raises(qollapse.ImpossibleError):
            qollapse.distribution(case.model, **arguments)
        return
    exact = qollapse.distribution(case.model, **arguments)
    assert exact.valid_share == pytest.approx(sum(expected.values()), abs=1e-9)
    given_valid = {content: p / sum(expected.values()) for content, p in expected.items()}
    assert variation(chances_of(exact), given_valid) < 1e-9


@pytest.mark.parametrize("method", ["qwfc", "cwfc"])
def test_region_with_too_many_contents_is_refused(method):
    with pytest.raises(qollapse.TooLargeError, match="smaller region"):
        qollapse.distribution("pipes", size=(8, 8), method=method)


def test_plot_is_a_png(tmp_path):
    exact = qollapse.distribution("skyline", size=(1, 1, 3))
    exact.save(tmp_path / "plot.png")
    assert Image.open(tmp_path / "plot.png").width > 500
    with pytest.raises(qollapse.BadInputError, match="PNG"):
        exact.save(tmp_path / "plot.csv")
