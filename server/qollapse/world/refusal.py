"""Why a model cannot tile an endless world."""

import numpy as np

from qollapse.model.errors import ImpossibleError, NotFoundError, listing
from qollapse.model.lattice import AXES
from qollapse.solver.kernels.bits import unpacked
from qollapse.world.section import Section

_CANNOT = "the model cannot tile an endless world"
_PLACES = {"up": "above", "down": "below"}


def no_tiling(section: Section) -> ImpossibleError:
    """For when that is proven. It names the sides at which the tiles come to an end."""
    states, lattice = section.states, section.model.geometry
    words = np.bitwise_or.reduce(section.start, axis=(0, 1, 2))
    allowed = unpacked(words, len(states))
    reasons, tiles = [], []
    for name, offset, (class_of, partners) in zip(
        lattice.directions, lattice.offsets, states.relations, strict=True
    ):
        goes_on = allowed & (partners & words).any(axis=1)[class_of]
        stuck = np.setdiff1d(states.option_of[allowed], states.option_of[goes_on])
        if len(stuck) and any(offset[2 - axis] for axis in section.axes):
            if section.model.patterns:
                what = f"{len(stuck)} of its {len(states)} patterns"
            else:
                tiles += (names := [section.model.names[tile] for tile in stuck])
                what = listing(names, "or")
            reasons.append(f"{_PLACES.get(name, f'to the {name} of')} {what}")
    if not allowed.any():
        return ImpossibleError(f"{_CANNOT}: its weights and controls leave no tile to place.")
    axes = " and ".join(AXES[2 - axis] for axis in reversed(section.axes))
    ends = [
        f"{side} cells along {axis}"
        for axis, side, endless in zip(AXES, section.size, section.endless[::-1], strict=False)
        if not endless
    ]
    within = f" within {' and '.join(ends)}" if ends else ""
    cause = (
        f"Nothing may lie {', or '.join(reasons)}, and no arrangement does without them. "
        "Give those sides neighbours"
        if reasons
        else f"Every large arrangement breaks a rule or a control{within}. Loosen them"
    )
    remedy = ", or name fewer axes as endless" if len(section.axes) > 1 else ""
    return ImpossibleError(f"{_CANNOT} along {axes}. {cause}{remedy}.", tiles=dict.fromkeys(tiles))


def no_background() -> NotFoundError:
    return NotFoundError(
        f"{_CANNOT}: a world starts from a small map that wraps around, and none was found. "
        "Allow more neighbours, or add a plain tile that fits beside itself."
    )
