"""Likeness and wishes never change what is possible, whatever the sample and the region."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import qollapse

NAMES = np.array(["a", "b", "c", "d", ""])


def blotches(random, shape, blanks):
    """Areas of a few tiles, so that some pairs never occur."""
    grid = np.zeros(shape, int)
    for _ in range(random.integers(6)):
        corner = random.integers(shape)
        grid[tuple(slice(c, c + random.integers(1, 5)) for c in corner)] = random.integers(
            4 + blanks
        )
    return NAMES[grid]


@st.composite
def requests(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    lattice = draw(st.sampled_from(["square", "hex", "cube"]))
    axes, most = (3, 7) if lattice == "cube" else (2, 22)
    layout = draw(st.sampled_from(["", "odd-rows", "even-columns"])) if axes == 2 else ""
    samples = [
        blotches(random, random.integers(1, most, axes), draw(st.booleans()))
        for _ in range(draw(st.integers(1, 2)))
    ]
    assume(all((each != "").any() for each in samples))
    reading = {"symmetry": draw(st.sampled_from([1, 2, 8])), "lattice": lattice, "layout": layout}
    model = qollapse.learn(*samples, **reading)
    shape = 2 * random.integers(1, most // 2 + 1, axes) - (0 if layout else draw(st.integers(0, 1)))
    region = {"size": shape[::-1].tolist(), "layout": layout, "periodic": draw(st.booleans())}
    if draw(st.booleans()):
        region["mask"] = random.random(shape) < draw(st.sampled_from([0.2, 0.9]))
        assume(region["mask"].any())
    names = [*np.unique(samples[0]).tolist(), ""]
    wishes = {"likeness": draw(st.sampled_from([None, 0.1, 1]))}
    if draw(st.booleans()):
        wishes["sketch"] = random.choice(names, random.integers(1, 4, axes))
    if draw(st.booleans()):
        wishes["shares"] = {max(names): draw(st.sampled_from([0, 0.4, 1]))}
    return model, region, wishes


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=120)
@given(requests())
def test_what_weights_alone_can_fill_is_filled_with_any_wish(request):
    model, region, wishes = request
    try:
        qollapse.generate(model, seed=1, likeness=0, time_limit=5, **region)
    except (qollapse.ImpossibleError, qollapse.NotFoundError):
        return
    assert qollapse.generate(model, seed=1, **region, **wishes).valid
