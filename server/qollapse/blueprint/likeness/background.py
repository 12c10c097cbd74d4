"""A background to lay a blueprint on, such as a lawn or a wood, so that the solver is spared.

Patches can only add what it encloses. Where roads have no dead ends, none can be laid on a lawn,
but lawns can be laid on a road.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from qollapse.blueprint.following import Follower
from qollapse.blueprint.likeness.pyramid import pyramid_of
from qollapse.blueprint.sketching.revising import Change
from qollapse.model.arrays import Ints
from qollapse.model.controls import Controls
from qollapse.model.errors import ImpossibleError
from qollapse.model.lattice import to_lattice
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run, heed
from qollapse.model.topology import Topology
from qollapse.solver.network import network_of
from qollapse.solver.wave import Wave

_CANDIDATES = 4
"""The commonest. A rarer one would show too much."""
_ROOM = 32
"""The side of a box that holds any house."""
_ENOUGH = 0.5
"""Of the sample. The rest can only grow in from the edges. With less, the solver does better."""
_MARGIN = 8
"""Steps that the solver fills around drawn tiles and a frame, so small gaps go on as drawn."""


def keep_background(follower: Follower) -> None:
    """Wherever it fits. Among voxels a patch is too small for a building, so they get none."""
    problem = follower.problem
    if problem.model.geometry.dimensions == 2 and (block := _block_of(problem.model)) is not None:
        plain = _repeated(block, problem.topology)
        fits = (network_of(problem).narrowed(plain) & follower.base).any(axis=1)
        Change(plain, ~fits & problem.topology.inside, _MARGIN).applied_to(follower)


@kept
def _block_of(model: Model) -> Ints | None:
    """Of the 2×2 blocks that fill whole windows of the sample, the one that encloses most of it."""
    pyramid, offsets = pyramid_of(model), pyramid_of(model).window.offsets
    windows = pyramid.tiles[pyramid.places >> 2]
    blocks = windows[:, [offsets.index((x, y, 0)) for y in (0, 1) for x in (0, 1)]]
    repeated = blocks[:, [x % 2 + y % 2 * 2 for x, y, _ in offsets]]
    filling = (windows == repeated)[:, pyramid.window.core].all(axis=1)
    blocks = blocks[filling & (blocks[:, 0] == blocks.min(axis=1))]
    blocks, counts = np.unique(blocks, axis=0, return_counts=True)
    box = Problem(replace(model, controls=Controls(), region=Region()), Region((_ROOM, _ROOM)))
    network, rim = network_of(box), (box.topology.steps < 0).any(axis=0)
    best, most = None, _ENOUGH
    for block in blocks[np.argsort(-counts, kind="stable")[:_CANDIDATES]]:
        heed()
        framed = network.narrowed(np.where(rim, _repeated(block, box.topology), np.int32(-1)))
        with suppress(ImpossibleError):
            states = network.states(
                np.bitwise_or.reduce(Wave(box, 0, Run(), within=framed).domains)
            )
            if (share := np.isin(pyramid.tiles, network.outline.tiles[0, states]).mean()) > most:
                best, most = block, share
    return best


def _repeated(block: Ints, topology: Topology) -> Ints:
    u, v = to_lattice(topology.lattice, topology.layout, *topology.coordinates[:2])
    return np.asarray(block[u % 2 + v % 2 * 2])
