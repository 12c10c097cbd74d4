"""A stream of contents can begin anywhere."""

import pytest

import qollapse


@pytest.mark.parametrize("method", ["wfc", "cwfc", "qwfc", "guided"])
def test_a_stream_goes_on_where_it_broke(method):
    def stream(count, start):
        results = qollapse.sample("pipes", count, start=start, size=(3, 2), method=method, seed=4)
        return [(result.seed, result.cells.tolist()) for result in results]

    assert stream(2, 3) == stream(5, 0)[3:]


def test_the_earlier_contents_are_not_made():
    (far,) = qollapse.sample("pipes", 1, start=4_000_000_000, size=(8, 8), seed=4)
    assert (
        far.cells.tolist() == qollapse.generate("pipes", size=(8, 8), seed=far.seed).cells.tolist()
    )
    assert far.seed != 4


def test_a_start_below_zero_is_refused():
    with pytest.raises(qollapse.BadInputError, match="start"):
        qollapse.sample("pipes", 1, start=-1, size=(2, 2))
