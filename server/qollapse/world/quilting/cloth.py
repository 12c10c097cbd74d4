"""What sewing needs to know of the atlas: its windows, and which states are alike."""

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Ints
from qollapse.solver.kernels.bits import unpacked
from qollapse.world.kernels.sewing import Cloth
from qollapse.world.quilting.atlas import Atlas, codes_of, keys_of

_UNKNOWN_WINDOW = 32
_COMMON_WINDOW = 4
"""For each doubling of a window's share past 1/256. Else mending would rub things out."""
_FEATURES = 16
_LEAST_APART, _USUALLY_APART, _APART_FROM_OUTSIDE = 12, 24, 24


def cloth_of(atlas: Atlas) -> tuple[Cloth, Ints]:
    """With it, the zone of each node of the cross-section."""
    section, places = atlas.section, atlas.places
    starts, zones = np.unique(
        section.start.reshape(-1, section.start.shape[-1]), axis=0, return_inverse=True
    )
    window, near = atlas.around(1, 1), atlas.around(2, 1)
    codes = codes_of(len(window), atlas.outside + 1)
    keys, kinds, counts = np.unique(
        keys_of(atlas.states, places, window, codes), return_inverse=True, return_counts=True
    )
    groups = np.concatenate([atlas.states[places], atlas.outside + 1 + kinds])
    order = np.argsort(groups, kind="stable")
    bits = len(keys).bit_length() + 1
    doublings = np.searchsorted(2 ** np.arange(8), 128 * counts // len(places), "right")
    cloth = Cloth(
        states=atlas.states,
        samples=atlas.sample_at,
        steps=atlas.steps,
        window=window,
        near=near,
        fits=atlas.fits,
        apart=_apart(atlas, near),
        allowed=np.pad(unpacked(starts, atlas.outside), ((1, 0), (0, 1))),
        codes=codes,
        keys=keys,
        buckets=np.searchsorted(keys >> 62 - bits, np.arange(2**bits + 1)).astype(np.int32),
        bucket_shift=62 - bits,
        costs=np.append(_COMMON_WINDOW * doublings, _UNKNOWN_WINDOW).astype(np.int32),
        first=np.searchsorted(groups[order], np.arange(groups.max() + 2)).astype(np.int32),
        places=np.tile(places, 2)[order],
    )
    return cloth, 1 + zones.astype(np.int32).reshape(section.shape)


def _apart(atlas: Atlas, near: Ints) -> NDArray[np.int8]:
    """States are alike if much the same lies around them, which needs no art.

    Each state has random signs, and its features are the mean signs of what lies around it.
    """
    count, held = atlas.outside + 1, atlas.states[atlas.places].astype(np.int64)
    signs = (codes_of(_FEATURES, count).T >> 40 & 1) * 2 - 1
    signs[atlas.outside] = 0
    sums = np.zeros((count, _FEATURES), np.int64)
    for step in near:
        around = atlas.states[atlas.places + step]
        pairs, times = np.unique(held * count + around, return_counts=True)
        np.add.at(sums, pairs // count, times[:, None] * signs[pairs % count])
    features = (16 * sums // np.maximum(atlas.counts, 1)[:, None]).astype(np.int32)
    distances = np.array([abs(features - row).sum(axis=1) for row in features], np.int32)
    usual = int(atlas.counts @ (distances @ atlas.counts // len(held)))
    usual //= max(len(held) - int(atlas.counts @ atlas.counts) // len(held), 1)
    apart = np.minimum(_LEAST_APART + _USUALLY_APART * distances // max(usual, 1), 127)
    np.fill_diagonal(apart, 0)
    apart[atlas.outside] = apart[:, atlas.outside] = _APART_FROM_OUTSIDE
    return np.asarray(apart, np.int8)
