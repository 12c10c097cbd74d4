import itertools

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from qollapse.model.constraints.local import Ban, Existing
from qollapse.model.controls import Controls
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.shortcut import surely_obeys_rules
from qollapse.model.tiles import Factor, Neighbors, Rule, Tile
from qollapse.model.verify import violations

NAMES = st.sampled_from("abc")
RULES = st.builds(
    Rule,
    NAMES,
    st.sampled_from([1, 1, 0]),
    st.lists(
        st.builds(Neighbors, st.sampled_from([["east"], ["west"]]), st.lists(NAMES)), max_size=1
    ),
    st.sampled_from([(), (Factor(x=(0, 0), times=0),)]),
)
REGIONS = [Region((3, 1)), Region((3, 1), periodic=True), Region((3, 1), mask=(True, True, False))]
CONTROLS = [
    Controls(),
    Controls(bans=[Ban(["a"], (1, 1))]),
    Controls(existing=Existing("b", [0, 0, -1])),
]


@settings(max_examples=30)
@given(st.lists(RULES, min_size=1, max_size=4), st.sampled_from(REGIONS), st.sampled_from(CONTROLS))
def test_the_shortcut_agrees_with_the_full_test_wherever_it_speaks(rules, region, controls):
    model = Model([Tile(name) for name in "abc"], rules)
    used = Problem(model, region, controls)
    surely_obeys_rules(used, used.start)
    one_rule_each = len({rule.tile for rule in rules}) == len(rules)
    for values in itertools.product([-2, 0, 1, 2], repeat=3):
        cells = np.where(used.topology.inside, values, -1).astype(np.int32)
        # A problem that is new has no shortcut yet.
        valid = len(violations(Problem(model, region, controls), cells)) == 0
        assert surely_obeys_rules(used, cells) in ([valid] if one_rule_each else [valid, False])
