from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

import qollapse
from qollapse.model.errors import BadInputError
from tests.support.data import DATA, cases, needs_data
from tests.support.samples import screen_pairs


def windows(grid, side, symmetry=1, periodic=False):
    """Turns and mirror images are those of the last two axes."""
    grid = np.pad(grid, (0, side - 1), "wrap") if periodic else grid
    turned = [np.rot90(grid, k, (-2, -1)) for k in range(4)]
    copies = [each for copy in turned for each in (copy, copy[..., ::-1])][:symmetry]
    views = [sliding_window_view(copy, (side,) * grid.ndim) for copy in copies]
    return Counter(tuple(row) for v in views for row in v.reshape(-1, side**grid.ndim).tolist())


def patterns(model):
    return {tuple(model.names[c] for c in item.cells): item.weight for item in model.patterns.items}


@settings(max_examples=60)
@given(
    arrays(
        "U1",
        st.lists(st.integers(3, 5), min_size=2, max_size=3).map(tuple),
        elements=st.sampled_from("abc"),
    ),
    st.integers(2, 3),
    st.integers(1, 8),
    st.booleans(),
)
def test_patterns_are_the_windows_with_their_counts(grid, side, symmetry, periodic):
    model = qollapse.learn(grid, pattern_size=side, symmetry=symmetry, periodic_sample=periodic)
    assert patterns(model) == windows(grid, side, symmetry, periodic)


def image_model(case):
    return qollapse.load(
        DATA / "images" / case["file"],
        pattern_size=case["patternSize"],
        symmetry=case["symmetry"],
        periodic_sample=case["periodicSample"],
        ground=case["ground"],
    )


def colors(path):
    return np.asarray(Image.open(path).convert("RGBA")).view(np.uint32)[..., 0]


@pytest.mark.parametrize("case", cases("images"))
def test_an_image_gives_its_stated_patterns_and_a_png_made_of_them(case, tmp_path):
    model = image_model(case)
    assert len(model.patterns.items) == case["patterns"]
    if case["solvable"]:
        size = (case["size"] if case["patterns"] < 1000 else 24,) * 2
        periodic = case["periodic"] and size[0] == case["size"]
        qollapse.generate(model, size=size, periodic=periodic, seed=1).save(tmp_path / "out.png")
        sample, made = colors(DATA / "images" / case["file"]), colors(tmp_path / "out.png")
        known = windows(sample, case["patternSize"], case["symmetry"], case["periodicSample"])
        assert made.shape == size
        assert len(np.unique(made)) > 1
        assert windows(made, case["patternSize"]).keys() <= known.keys()


@needs_data
@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("name", ["Flowers", "Platformer", "Skyline"])
def test_ground_lies_at_the_bottom_and_never_fills_the_content(name, periodic, tmp_path):
    path = DATA / "images" / f"{name}.png"
    model, sample = qollapse.load(path, symmetry=2, ground=True), colors(path)
    for seed in range(3):
        qollapse.generate(model, size=(32, 32), periodic=periodic, seed=seed).save(
            tmp_path / "a.png"
        )
        made = colors(tmp_path / "a.png")
        assert set(made[-1]) <= set(sample[-1])
        assert set(made[0]) <= set(sample[0])
        assert len(np.unique(made)) > 1


@pytest.mark.parametrize("layout", ["plain", "odd-rows", "even-columns"])
def test_patterns_of_hexagons_keep_to_the_samples_pairs(layout):
    grid = np.full((10, 10), ".")
    grid[3, 3], grid[3, 4], grid[6, 6] = "a", "b", "c"
    model = qollapse.learn(grid, lattice="hex", layout=layout, pattern_size=2)
    made = qollapse.generate(model, size=(30, 30), layout=layout, seed=1).names
    assert len(np.unique(made)) == 4
    assert screen_pairs(made[1:-1], layout.replace("odd-rows", "even-rows"), True) <= screen_pairs(
        grid, layout, True
    )


def test_a_small_negative_sample_forbids_every_pattern_that_contains_it():
    grid = np.random.default_rng(1).choice([*"ab"], (12, 12))
    kept = patterns(qollapse.learn(grid, negatives=[[[*"bb"]]], pattern_size=2))
    assert kept.keys() == {w for w in windows(grid, 2) if ("b", "b") not in (w[:2], w[2:])}


def test_forbidding_everything_is_explained():
    with pytest.raises(BadInputError, match="forbid every pattern"):
        qollapse.learn([[*"aa"]] * 2, negatives=[[["a"]]], pattern_size=2)
