"""Hypothesis strategies for small models, regions and controls."""

import itertools
import math

from hypothesis import strategies as st

from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.local import Ban, Border, Existing, Pin, WeightMap
from qollapse.model.constraints.max_run import MaxRun
from qollapse.model.constraints.separation import Separation
from qollapse.model.controls import Controls
from qollapse.model.model import Model
from qollapse.model.region import Edge, Graph, Region
from qollapse.model.tiles import Counterparts, Factor, Neighbors, Pattern, Patterns, Rule, Tile
from tests.support.oracle import OFFSETS, Oracle

LOCAL = ("pins", "bans", "borders", "weight_maps", "existing")
CONSTRAINTS = ("limits", "max_runs", "separations", "mirror", "connected", "sockets")

TINY = {2: [(1, 1), (5, 1), (2, 2), (3, 2), (2, 3)], 3: [(1, 1, 4), (2, 1, 3), (1, 2, 2)]}
ROOMY = {2: [(7, 6), (12, 9)], 3: [(4, 3, 4)]}


@st.composite
def problems(draw, kinds, sizes=TINY):
    """(model, region, controls) with a control of each of these kinds."""
    rng = draw(st.randoms(use_true_random=True))
    lattices = ["square", "square", "cube"]
    lattices += ["hex"] * ("mirror" not in kinds)
    lattices += ["graph"] * (not {"mirror", "max_runs", "sockets", "borders"} & set(kinds))
    lattice = draw(st.sampled_from(lattices))
    size = draw(st.sampled_from(sizes[3 if lattice == "cube" else 2]))
    overlapping = lattice == "square" and min(size) > 1 and draw(st.booleans())
    model = _model(rng, lattice, draw(st.integers(2, 3)), overlapping, lax=sizes is not TINY)
    region = _region(rng, lattice, size, masked=not overlapping, wraps="borders" not in kinds)
    cells = Oracle(model, region, Controls()).cells
    controls = Controls()
    for kind in kinds:
        controls = controls.plus(_control(rng, kind, model, region, cells))
    return model, region, controls


def _some(rng, items, share=0.5):
    return [item for item in items if rng.random() < share] or [rng.choice(items)]


def _model(rng, lattice, count, overlapping, lax):
    names = list("abc"[:count])
    directions = list(OFFSETS.get(lattice, ["in", "out"]))
    swapped = {"a": "b", "b": "a"} if rng.random() < 0.3 else {}
    tiles = [
        Tile(
            name,
            sockets={d: "road" if name == "a" else rng.choice(["road", "-"]) for d in directions},
            counterparts=Counterparts(mirrored_x=swapped.get(name, "")),
        )
        for name in names
    ]
    if overlapping:
        kept = _some(rng, list(itertools.product(range(count), repeat=4)), 0.85 if lax else 0.5)
        return Model(tiles, patterns=Patterns((2, 2), [Pattern(cells) for cells in kept]))
    rules = [
        Rule(
            name,
            rng.choice([1, 1, 1, 0.1, 5, 0]) if extra else 1,
            [
                Neighbors([d], _some(rng, names, 0.9 if lax else 0.7))
                for d in _some(rng, directions)
            ],
            [Factor(x=(-1, -1), times=rng.choice([0, 2]))] * (rng.random() < 0.2),
        )
        for name in names
        for extra in range(rng.choice([1, 1, 2, 3]))
    ]
    return Model(tiles, rules, lattice, directions if lattice == "graph" else ())


def _region(rng, lattice, size, masked, wraps):
    count = math.prod(size)
    if lattice == "graph":
        ends = [(rng.randrange(count), rng.randrange(count)) for _ in range(count + 2)]
        return Region(graph=Graph(count, [Edge(a, rng.choice(["in", "out"]), b) for a, b in ends]))
    mask = [True, *(rng.random() < 0.85 for _ in range(count - 1))]
    wrap = [axis for axis in "xyz"[: len(size)] if wraps and rng.random() < 0.25]
    return Region(size, mask=mask if masked and rng.random() < 0.3 else (), wrap=wrap)


def _control(rng, kind, model, region, cells):
    names, size = list(model.names), region.size or [region.graph.cells]
    tiles, count = _some(rng, names, 0.3), math.prod(size)
    sides = _some(rng, list(model.geometry.directions)) * rng.randrange(2)
    least = rng.randrange(count) // rng.choice([1, 3])
    most = rng.choice([None, least, least + rng.randrange(count)])
    drawn = [rng.randrange(len(names)) if rng.random() < 1.5 / count else -1 for _ in range(count)]
    return {
        "pins": Controls(pins=[Pin(rng.choice(cells)[: len(size)], tiles)]),
        "bans": Controls(bans=[Ban(tiles[:1], x=(rng.randrange(2), -1))]),
        "borders": Controls(borders=[Border(_some(rng, names), sides)]),
        "weight_maps": Controls(
            weight_maps=[WeightMap(tiles[:1], rng.choices([0, 1, 3], k=count))]
        ),
        "existing": Controls(existing=Existing(names, drawn)),
        "limits": Controls(limits=[CountLimit(tiles, least, most)]),
        "max_runs": Controls(max_runs=[MaxRun(tiles, rng.randint(1, 3), sides)]),
        "separations": Controls(separations=[Separation(tiles, rng.randint(1, 4))]),
        "mirror": Controls(mirror=_some(rng, list("xyz"[: len(size)]))),
        "connected": Controls(connected=[Connected(tiles)]),
        "sockets": Controls(connected=[Connected(sockets=["road"])]),
    }[kind]
