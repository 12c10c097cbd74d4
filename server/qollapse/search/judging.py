"""What a content is judged by while it is polished: its mix of tiles and of 3×3 windows."""

import numpy as np

from qollapse.blueprint.likeness.guide import Guide
from qollapse.blueprint.likeness.pyramid import Pyramid
from qollapse.model.arrays import Bools, Floats, Ints, Words
from qollapse.model.memory import kept
from qollapse.search.kernels.moves import NOVEL, Judge, Patchwork, Tally, enter, window_keys

NOVEL_WINDOW = 1.4
"""A window that the sample lacks looks worse than one too many of its own, which costs 1."""


def trouble(judge: Judge, tiles: Ints) -> Floats:
    """How much a move at each cell might gain."""
    counts, wanted, excess = judge.windows
    surplus = ((counts - wanted) / counts.clip(1)).clip(0, 1) * excess
    pulled = judge.pulls[judge.zone_of, tiles] - judge.pulls.min(axis=1)[judge.zone_of]
    return np.asarray(surplus[judge.kind_at] + pulled.clip(0, 1), np.float64)


def judge_of(guide: Guide, content: Patchwork, apart: bool) -> Judge:
    """`apart` is for moves that may have to be taken back."""
    site, reuse_penalty = guide.site, guide.reuse_penalty
    uses = guide.usage * site.free.sum()
    known, kinds = windows_of(site.pyramid)
    keys = _keys(content)
    found = np.searchsorted(known, keys).clip(max=len(known) - 1)
    kind_at = np.where(known[found] == keys, found + 1, NOVEL).astype(np.int32)
    excess = np.full(len(known) + 1, reuse_penalty)
    excess[NOVEL] = NOVEL_WINDOW
    tile_count = site.pyramid.tile_count
    wanted = np.bincount(site.pyramid.tiles, uses, tile_count)
    slots = 1 << (4 * len(known)).bit_length()
    judge = Judge(
        np.zeros(slots, np.uint64),
        np.zeros(slots, np.int32),
        kind_at,
        _tally(kind_at, ~site.free, np.bincount(kinds + 1, uses), excess),
        _tally(content.tiles, ~site.free, wanted, np.full(tile_count, reuse_penalty)),
        np.zeros((len(keys), 0), np.int32),
        Tally(np.zeros(1, np.int32), np.zeros(1, np.float32), np.zeros(1, np.float32)),
        site.pulls.of,
        site.pulls.rows.astype(np.float32),
        np.zeros(len(content.tiles) * apart, bool),
    )
    enter(judge, known)
    return judge


@kept
def sample_of(pyramid: Pyramid) -> Patchwork:
    return Patchwork(pyramid.tiles, np.ascontiguousarray(pyramid.places[:, pyramid.window.core]))


@kept
def windows_of(pyramid: Pyramid) -> tuple[Words, Ints]:
    known, kinds = np.unique(_keys(sample_of(pyramid)), return_inverse=True)
    return known, kinds.astype(np.int32)


def _tally(kinds: Ints, fixed: Bools, wanted: np.ndarray, excess: Floats) -> Tally:
    """What is drawn already is wanted too, unless the sample lacks it."""
    wanted = wanted + np.bincount(kinds[fixed], minlength=len(wanted)) * (wanted > 0)
    counts = np.bincount(kinds, minlength=len(wanted)).astype(np.int32)
    return Tally(counts, wanted.astype(np.float32), excess.astype(np.float32))


def _keys(patchwork: Patchwork) -> Words:
    keys = np.empty(len(patchwork.tiles), np.uint64)
    window_keys(patchwork, keys)
    return keys
