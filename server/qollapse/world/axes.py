"""Along which axes a world is endless, and what that rules out."""

from collections.abc import Iterator, Sequence

import numpy as np

from qollapse.model.arrays import Bools
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, keyword
from qollapse.model.lattice import AXES
from qollapse.model.model import Model
from qollapse.model.paints import refuse_wishes
from qollapse.world.states import states_of


def endless_axes(model: Model, asked: Sequence[str]) -> tuple[str, ...]:
    """Those asked for, or else each that the model does not tie to an end."""
    if model.lattice == "graph":
        raise BadInputError("an endless world needs a square, hex or cube lattice, not a graph.")
    axes = AXES[: model.geometry.dimensions]
    if asked:
        named = {keyword("axis", axis, axes) for axis in asked}
        return tuple(axis for axis in axes if axis in named)
    tied = dict(_ties(model, model.controls))
    for side in (side for border in model.controls.borders for side in border.sides):
        offset = model.geometry.offsets[model.geometry.direction(side)]
        tied[AXES[max(np.flatnonzero(offset))]] = "its border"
    if "z" in axes and _stacks_one_way(model):
        tied["z"] = "the way in which its tiles stack"
    free = tuple(axis for axis in axes if axis not in tied)
    if not free:
        reasons = ", ".join(f"{axis} by {tied[axis]}" for axis in axes)
        raise BadInputError(
            f"the model cannot tile an endless world: it ties every axis to an end ({reasons})."
        )
    return free


def require_honourable(model: Model, controls: Controls, endless: Sequence[str]) -> None:
    """Refuse what cannot be the same all along the endless axes."""
    if any(model.rule_table.functions):
        raise BadInputError("an endless world cannot use a rule with a Python function.")
    refuse_wishes(model, controls, "an endless world", "It takes bans, borders and weight maps.")
    existing = [controls.existing] if controls.existing else []
    if refused := controls.pins or existing or controls.constraints:
        raise BadInputError(
            f"an endless world cannot honour {refused[0].describe()}. "
            "It takes bans, borders and weight maps."
        )
    for axis, reason in _ties(model, controls):
        if axis in endless:
            raise BadInputError(
                f"the world cannot be endless along {axis}: {reason} depends on the place along "
                "that axis. Name the other axes as endless."
            )


def _ties(model: Model, controls: Controls) -> Iterator[tuple[str, str]]:
    boxes = [(ban, ban.describe()) for ban in controls.bans]
    factors = [
        (factor, f"a factor of rule {number}")
        for number, rule in enumerate(model.rules, 1)
        for factor in rule.factors
    ]
    for box, reason in (*boxes, *factors):
        for axis in AXES:
            if tuple(getattr(box, axis)) not in ((), (0, -1)):
                yield axis, reason
    for each in controls.weight_maps:
        for axis, side in zip(AXES, each.size or [len(each.values)] * 3, strict=False):
            if side > 1:
                yield axis, each.describe()
    if model.pattern_table is not None and model.pattern_table.ground.any():
        yield AXES[model.geometry.dimensions - 1], "the ground"


def _stacks_one_way(model: Model) -> bool:
    """Whether something lies above a thing that never comes again, as sky does above ground."""
    above = states_of(model).pairs(model.geometry.direction("up"))
    stacking = above.any(axis=1)
    seen = np.zeros(len(above), bool)
    for state in np.flatnonzero(stacking):
        if not seen[state]:
            alone = np.arange(len(above)) == state
            higher = _reached(above, alone)
            if (higher != _reached(above.T, alone)).any():
                return True
            seen |= higher
    return not stacking.any()


def _reached(arcs: Bools, members: Bools) -> Bools:
    new = members
    while new.any():
        new = arcs[new].any(axis=0) & ~members
        members = members | new
    return members
