"""A skyline's or a city's cells as buildings: their numbers, and how they stand on a terrain."""

import numpy as np


def numbered(built: np.ndarray, by_height: bool) -> np.ndarray:
    """[x, y]: each column's building from 1, or 0. Columns that touch are one building, or, where
    all stand side by side as in a skyline, those that touch and are equally high."""
    kind = built.sum(axis=2) if by_height else built.any(axis=2)
    label = np.arange(kind.size).reshape(kind.shape)
    pairs = [(np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])]
    links = np.hstack(
        [np.array([label[a], label[b]])[:, (kind[a] == kind[b]) & (kind[a] > 0)] for a, b in pairs]
    )
    label = label.ravel()
    while (apart := label[links[0]] != label[links[1]]).any():
        ends = label[links[:, apart]]
        np.minimum.at(label, ends.max(axis=0), ends.min(axis=0))
        while (label[label] != label).any():
            label = label[label]
    labels = np.where(kind.ravel() > 0, label, -1)
    return np.unique(np.append(labels, -1), return_inverse=True)[1][:-1].reshape(kind.shape)


def layers_on(heights: np.ndarray, buildings: np.ndarray, depth: int) -> tuple[np.ndarray, int]:
    """[x, y, z]: which layer of its column each cell shows, or -1, and the lowest z. A building is
    lifted as a whole, and each column's bottom goes on down into the ground."""
    count = np.bincount(buildings.ravel()).clip(1)
    means = np.bincount(buildings.ravel(), heights.ravel()) / count
    bases = np.round(np.where(buildings > 0, means[buildings], heights) - 0.25).astype(int)
    wide = np.pad(heights, 1, "edge")
    lowest = np.min([wide[2:, 1:-1], wide[:-2, 1:-1], wide[1:-1, 2:], wide[1:-1, :-2]], axis=0)
    feet = np.minimum(bases, np.floor(np.minimum(heights, (heights + lowest) / 2) + 1e-3))
    z = np.arange(int(feet.min()), bases.max() + depth)
    layers = (z - bases[..., None]).clip(0)
    return np.where((z >= feet[..., None]) & (layers < depth), layers, -1), int(z[0])
