from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qollapse
from qollapse import Ban, Border, Connected, CountLimit, MaxRun, Pin, Separation, WeightMap
from qollapse.api.options import GenerateArguments
from tests.support.lakes import write_lakes


@pytest.fixture(scope="module")
def lakes(tmp_path_factory):
    return qollapse.load(write_lakes(tmp_path_factory.mktemp("model")))


@pytest.mark.parametrize(
    ("name", "short", "long"),
    [
        ("pins", {(1, 2): ["water", "grass"]}, Pin((1, 2), ["water", "grass"])),
        ("bans", "water", Ban(["water"])),
        ("borders", ["water", "sand"], Border(["water", "sand"])),
        ("borders", {"south": "water"}, Border(["water"], ["south"])),
        ("weight_maps", {"sand": [[9], [0]]}, WeightMap(["sand"], [9, 0], (1, 2))),
        ("limits", {("water", "sand"): (3, 9)}, CountLimit(["water", "sand"], 3, 9)),
        ("limits", {"water": 1}, CountLimit(["water"], 1, 1)),
        ("max_runs", {"sand": 1}, MaxRun(["sand"], 1)),
        ("separations", {"water": 5}, Separation(["water"], 5)),
        ("connected", "water", Connected(["water"])),
    ],
)
def test_a_short_form_means_its_long_form(lakes, name, short, long):
    def cells(**control):
        return [result.cells.tolist() for result in qollapse.sample(lakes, 4, seed=1, **control)]

    assert cells(**{name: short}) == cells(**{name: [long]}) != cells()


@pytest.mark.parametrize(("form", "blank"), [("cells", -1), ("names", "")])
def test_a_hole_in_a_result_is_filled_around_what_stays(lakes, form, blank):
    first = qollapse.generate(lakes, size=(9, 7), seed=1)
    begun = getattr(first, form).copy()
    begun[1:-1, 2:] = blank
    second = qollapse.generate(lakes, existing=begun, seed=2)
    stays = begun != blank
    assert np.array_equal(second.cells[stays], first.cells[stays])
    assert second.cells.min() >= 0
    assert not np.array_equal(second.cells, first.cells)


def test_a_mask_gives_the_region_its_shape(lakes):
    mask = np.tri(3, 5, dtype=bool)
    assert np.array_equal(qollapse.generate(lakes, mask=mask).cells >= 0, mask)


def test_orders_and_partitions_may_be_lists():
    def result(**options):
        return qollapse.generate("pipes", size=(2, 2), method="hwfc", seed=1, **options)

    listed = result(order=np.array([3, 2, 1, 0]), partitions=[[3, 2], [1, 0]])
    assert np.array_equal(listed.cells, result(order="3,2,1,0", partitions="3,2/1,0").cells)


def test_a_misspelled_argument_gets_a_suggestion():
    with pytest.raises(qollapse.BadInputError, match='Did you mean "borders"'):
        qollapse.generate("pipes", border="empty")


ODD_VALUES = st.recursive(
    st.sampled_from([None, True, -1, 2, 2**40, 1.5, float("nan"), "", "x", "cross", b"x"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("cross"), inner),
    max_leaves=3,
)


@settings(max_examples=400)
@given(st.sampled_from(sorted(GenerateArguments.__annotations__)), ODD_VALUES)
def test_a_value_of_any_type_gives_a_result_or_our_error(name, value):
    with suppress(qollapse.QollapseError):
        assert qollapse.generate("pipes", **{"size": (2, 2), name: value}).valid
