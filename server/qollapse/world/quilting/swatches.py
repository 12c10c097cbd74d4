"""A model's samples in lattice coordinates, with the turns and mirror images that it learned."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import OUTSIDE, Floats, Ints
from qollapse.model.lattice import to_lattice
from qollapse.model.model import Model
from qollapse.model.tiles import Rule
from qollapse.world.section import Section

_JUMP = 64
"""What leaving the order of a sample's levels costs, where 1024 is for two with nothing alike."""
_FEW_TILES = 256
"""Past this, propagation is too slow to keep tiles that could only serve in mending."""
_MOST_WRAPPED = 64
"""A longer sample that wraps around offers enough without its seam."""


class Swatch(NamedTuple):
    tiles: Ints
    """[z, v, u], with OUTSIDE where nothing is drawn."""
    sample: int


def coordinates(shape: Sequence[int]) -> list[Ints]:
    """z, y and x of each node of a box."""
    return list(np.indices(shape, np.int32))


def swatches(section: Section, upright: int | None) -> Iterator[Swatch]:
    """Along the `upright` axis they are as long as the world, so that levels stay levels."""
    model = section.model
    assert model.learned is not None
    for number, sample in enumerate(model.learned.samples):
        tiles = np.array(sample.cells, np.int32).reshape((*sample.size, 1)[2::-1])
        for axis in section.axes if model.learned.periodic else ():
            if tiles.shape[axis] <= _MOST_WRAPPED:
                tiles = np.concatenate([tiles, tiles], axis)
        if upright is not None:
            levels = _levels(tiles.swapaxes(0, upright), section.size[2 - upright])
            tiles = (
                _stacked(tiles, upright, levels)
                if section.endless[2]
                else tiles.take(levels, upright)
            )
        for move in range(max(model.learned.symmetry, 1)):
            turns, mirrored = divmod(move, 2)
            if not (mirrored and model.learned.unmirrored) and not (turns and upright == 1):
                layout = sample.layout or "plain"
                yield Swatch(_moved(model, tiles, layout, turns, bool(mirrored)), number)


def drawn_rules(model: Model) -> list[Rule]:
    """The model's rules, or of many only those whose tiles the samples show in some turn.

    The samples decide how common a tile is, so only factors that forbid are kept.
    """
    assert model.learned is not None
    cells = np.concatenate([np.array(each.cells, np.int64) for each in model.learned.samples])
    shown = np.bincount(cells + 1, minlength=len(model.tiles) + 1)[1:] > 0
    shown |= len(shown) <= _FEW_TILES
    for change in ("turned", "mirrored_x") * 6 if model.learned.symmetry > 1 else ():
        shown[model.counterparts(change)[shown]] = True
    return [
        replace(rule, factors=[factor for factor in rule.factors if not factor.times])
        for rule in model.rules
        if shown[list(model.tiles_named(rule.tile))].any()
    ]


def weight_scales(section: Section) -> Floats:
    """By state: what weight maps, and edits to the learned weights, multiply its tile's by."""
    model, scales = section.model, section.scales.copy()
    if not model.patterns:
        tiles = np.concatenate([each.tiles.ravel() for each in swatches(section, None)])
        counts = np.bincount(tiles + 1, minlength=len(scales) + 1)[1:]
        weights = np.zeros(len(scales))
        np.maximum.at(weights, model.rule_table.tile, model.rule_table.weight)
        weighed = (counts > 0) & (weights > 0)
        edits = weights[weighed] / counts[weighed]
        scales[weighed] *= edits / np.sort(edits)[len(edits) // 2]
    return np.asarray(scales[section.states.tiles[:, 0, 0, 0]])


def _moved(model: Model, tiles: Ints, layout: str, turns: int, mirrored: bool) -> Ints:
    """Turned anticlockwise, and then with east and west swapped."""
    z, y, x = coordinates(tiles.shape)
    u, v = to_lattice(model.geometry, layout, x, y)
    hexagons = int(model.lattice == "hex")
    for _ in range(turns):
        u, v = hexagons * u + v, -u
        tiles = np.append(model.counterparts("turned"), OUTSIDE)[tiles]
    if mirrored:
        u = -u - hexagons * v
        tiles = np.append(model.counterparts("mirrored_x"), OUTSIDE)[tiles]
    u, v = u - u.min(), v - v.min()
    moved = np.full((len(tiles), v.max() + 1, u.max() + 1), OUTSIDE, np.int32)
    moved[z, v, u] = tiles
    return moved


def _stacked(tiles: Ints, axis: int, levels: Sequence[int]) -> Ints:
    """These levels. A band that comes again is moved along x, if it fits as well there."""
    rows, width = tiles.swapaxes(0, axis), tiles.shape[2]
    stack, shift = [rows[levels[0]]], 0
    for before, level in itertools.pairwise(levels):
        if level < before - 1:
            shifts = [width * eighths // 8 for eighths in (3, 5, 2, 6, 4, 0)]
            due = rows[min(before + 1, len(rows) - 1)]
            shift += max(shifts, key=lambda by: int((np.roll(rows[level], by, -1) == due).sum()))
        stack.append(np.roll(rows[level], shift, -1))
    return np.stack(stack).swapaxes(0, axis)


def _levels(tiles: Ints, count: int) -> list[int]:
    """So many of the sample's levels, from its first to its last, in their order where possible.

    Bands are left out or repeated between levels that hold much the same tiles.
    """
    held = np.array([np.bincount(level.ravel() + 1, minlength=tiles.max() + 2) for level in tiles])
    unlike = (
        np.array([abs(held - row).sum(axis=1) for row in held], np.int64) * 512 // tiles[0].size
    )
    last = len(tiles) - 1
    following = np.minimum(np.arange(1, last + 2), last)
    preceding = np.maximum(np.arange(-1, last), 0)
    costs = _JUMP + unlike[following] + unlike[:, preceding]
    costs[np.arange(last), following[:-1]] = 0
    totals, origins = _JUMP * np.sign(np.arange(last + 1)) + 2 * unlike[0], []
    for _ in range(count - 1):
        ways = totals[:, None] + costs
        origins.append(ways.argmin(axis=0))
        totals = ways.min(axis=0)
    levels = [last]
    for origin in reversed(origins):
        levels.append(int(origin[levels[-1]]))
    return levels[::-1]
