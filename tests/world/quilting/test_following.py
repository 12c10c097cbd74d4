"""Worlds of version 2 keep the promises of version 1, and look like their samples."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import qollapse
from qollapse import BadInputError, Ban, Border, Controls
from tests.support import worlds
from tests.support.data import DATA, needs_data
from tests.support.sampled_worlds import drawn, first_sample, named, sampled, window_distance
from tests.support.worlds import is_valid, pairs_of

stitched = partial(worlds.stitched, world_version=2)


def keeps_to(cells, *samples):
    allowed = [pairs_of(sample) for sample in samples]
    return all(
        pairs <= set().union(*(each[side] for each in allowed))
        for side, pairs in pairs_of(cells).items()
    )


@pytest.mark.parametrize("first", [(-2, -2), (10**6, -(10**6)), (2**63 - 4, -(2**63))])
def test_chunks_fit_and_look_like_the_sample_wherever_they_lie(first):
    model = sampled("isles")
    cells = named(model, stitched(model, (4, 4), (24, 24), first))
    assert keeps_to(cells, drawn("isles"))
    assert window_distance(cells, drawn("isles")) < 0.35


def test_without_likeness_the_weights_alone_choose():
    model = sampled("isles")
    plain = stitched(model, (2, 2), (24, 24), likeness=0)
    assert (plain == stitched(model, (2, 2), (24, 24), world_version=1)).all()
    assert window_distance(named(model, plain), drawn("isles")) > 0.5


@needs_data
@pytest.mark.parametrize("level", ["psygen", "blowharder", "pillMortal"])
def test_an_artists_level_goes_on_as_it_was_drawn(level):
    model = qollapse.load(DATA / "levels" / f"{level}.tmj")
    cells = stitched(model, (1, 1), (128, 128), (10**6, 10**6))
    assert keeps_to(cells, first_sample(model))
    assert window_distance(cells, first_sample(model)) < 0.35


def test_neither_chunk_size_nor_order_nor_threads_nor_the_cache_play_a_part(monkeypatch):
    model = sampled("isles")
    expected = stitched(model, (1, 1), (72, 48))
    worlds.forget_worlds(monkeypatch, 120_000)
    with ThreadPoolExecutor(3) as pool:
        for cells in pool.map(lambda n: stitched(model, (3, 2), (24, 24), order=n), range(3)):
            assert (cells == expected).all()


def test_no_grid_and_no_repeat_shows():
    model = sampled("isles")
    land = named(model, stitched(model, (1, 1), (384, 384))) != "~"
    for lines in (land, land.T):
        by_place_in_block = lines.reshape(-1, 8, 8).mean(axis=(0, 2))
        assert abs(by_place_in_block / land.mean() - 1).max() < 0.15
    power = abs(np.fft.fft2(land - land.mean())) ** 2
    likeness = np.fft.ifft2(power).real / power.mean()
    assert likeness[32:-32].max() < 0.12 > likeness[:, 32:-32].max()


def test_a_side_view_is_endless_along_x_and_keeps_its_ground_at_any_height():
    model = sampled("cliffs")
    (chunk,) = qollapse.chunks(model, [(3, 0)], size=(200, 20), seed=1, world_version=2)
    cells = named(model, chunk.cells)
    assert keeps_to(cells, drawn("cliffs"))
    assert (cells[0] == "-").all()
    assert (cells[-1] != "-").mean() > 0.6
    assert {"endless": {"axes": "x"}}.items() <= {n.kind: n.details for n in chunk.notes}.items()
    with pytest.raises(BadInputError, match="endless along x only"):
        stitched(model, (1, 2), (8, 20))


def test_a_side_view_is_a_plane_if_that_is_asked_for():
    model = sampled("cliffs")
    assert is_valid(model, stitched(model, (2, 2), (12, 12), endless="xy"))


def test_controls_hold_and_weights_count():
    model = sampled("isles")
    controls = Controls(bans=[Ban(["a"])], borders=[Border(["."], ["north"])])
    strip = stitched(model, (3, 1), (30, 16), endless="x", controls=controls)
    assert is_valid(model, strip, controls)
    woods = [
        (named(model, stitched(model, (1, 1), (128, 128), weight_maps={"T": times})) == "T").mean()
        for times in (0.125, 8)
    ]
    assert woods[1] > 1.5 * woods[0]


def test_blocks_of_several_tiles_stay_in_step():
    sample = np.char.add(
        np.kron(drawn("dunes").view(np.uint32), np.ones((2, 2), np.uint32)).view("U1"),
        np.tile([["0", "1"], ["2", "3"]], drawn("dunes").shape),
    )
    model = qollapse.learn(sample)
    cells = named(model, stitched(model, (1, 1), (128, 128), seed=3))
    assert keeps_to(cells, sample)
    assert window_distance(cells, sample) < 0.3


@pytest.mark.parametrize("layout", ["odd-rows", "even-columns"])
def test_staggered_hexagons_keep_to_their_sample(layout):
    model = qollapse.learn(drawn("dunes"), lattice="hex", layout=layout)
    cells = stitched(model, (3, 3), (26, 26), (-1, -1), layout=layout)
    assert worlds.fits_staggered(model, cells, layout)
    assert window_distance(named(model, cells), drawn("dunes"), 1) < 0.1


def test_a_cube_lattice_keeps_its_levels():
    heights = np.vectorize({"~": 0, ".": 1, "o": 1, "^": 2, "M": 4}.get)(drawn("dunes"))
    sample = np.where(np.arange(6)[:, None, None] < heights, "rock", "air")
    model = qollapse.learn(sample)
    cells = stitched(model, (2, 2, 1), (20, 20, 6))
    assert is_valid(model, cells)
    shares = [(each == "rock").mean(axis=(1, 2)) for each in (named(model, cells), sample)]
    assert np.allclose(*shares, atol=0.07)


def test_each_sample_holds_sway_over_regions_of_the_chosen_size():
    model = sampled("isles", "dunes")
    cells = named(model, stitched(model, (2, 2), (128, 128), biome_size=64))
    assert keeps_to(cells, drawn("isles"), drawn("dunes"))
    isles, dunes = (
        np.isin(cells, list(own)).reshape(16, 16, 16, 16).any(axis=(1, 3))
        for own in (",Tabcd", "^Mo")
    )
    assert 0.25 < isles.mean() < 0.75
    assert 0.25 < dunes.mean() < 0.75
    assert (isles & dunes).mean() < 0.4 * (isles | dunes).mean()


@pytest.mark.parametrize(
    ("samples", "arguments", "words"),
    [
        (["isles"], {"biome_size": 40}, "two samples or more, and the model has 1"),
        (["dunes", "cliffs"], {"biome_size": 40}, "no seam can join sample 1 to sample 2"),
        (["isles", "dunes"], {"biome_size": 0}, "at least 1"),
        (["isles", "dunes"], {"biome_size": 40, "likeness": 0}, "a likeness above 0"),
        (["isles", "dunes"], {"biome_size": 40, "world_version": 1}, "world version 2"),
        (["isles"], {"likeness": 1, "method": "guided"}, 'the method "wfc"'),
    ],
)
def test_bad_settings_are_named(samples, arguments, words):
    model = qollapse.learn(
        *(np.char.replace(drawn(name), "o", name[0].upper()) for name in samples)
    )
    with pytest.raises(BadInputError, match=words):
        stitched(model, (1, 1), (8, 8), **arguments)


@settings(max_examples=15)
@given(
    arrays(
        "U1", st.tuples(*[st.integers(1, 5)] * 2), elements=st.sampled_from(["a", "b", "c", ""])
    ),
    st.sampled_from(["x", "y", "xy"]),
    st.integers(1, 7),
)
def test_any_sample_gives_a_valid_world_or_a_reason(sample, endless, side):
    counts = [2 if axis in endless else 1 for axis in "xy"]
    try:
        model = qollapse.learn(sample)
        cells = stitched(model, counts, (side, side), (-1 * (counts[0] - 1), 0), endless=endless)
    except (qollapse.ImpossibleError, qollapse.NotFoundError, BadInputError):
        return
    assert is_valid(model, cells)


@needs_data
def test_a_world_that_cannot_follow_its_sample_says_so():
    model = qollapse.load(DATA / "levels" / "amarelo.tmj")
    (chunk,) = qollapse.chunks(model, [(0, 0)], size=(8, 8), endless="xy", world_version=2)
    assert [note.kind for note in chunk.notes] == ["unlike"]
