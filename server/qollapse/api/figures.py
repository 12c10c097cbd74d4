"""Plots and drawings as PNG data. Users' names are never read as Matplotlib's markup."""

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qollapse.api.result import Result
from qollapse.model.arrays import Floats

_VALID, _INVALID, _OTHER = "#2b6cb0", "#d1495b", "#e9a23b"
_MOST_POINTS = 4000


def distribution_figure(
    title: str, curves: Mapping[str, Floats], likeliest: Sequence[Result]
) -> bytes:
    """The first curve is sorted and filled, the others are dots in its order."""
    figure = Figure((8, 4.6), layout="constrained")
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=(2.2, 1))[:, 0]
    axes = _plot(top.subplots(), title, "maps, the likeliest first")
    (name, first), *others = curves.items()
    edges = np.unique(np.linspace(0, len(first), _MOST_POINTS).astype(int))
    axes.stairs(first[edges[:-1]], edges + 0.5, fill=True, color=_VALID, label=name)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    for name, curve in others:
        axes.plot(np.arange(len(curve)) + 1, curve, ".", ms=3, color=_OTHER, label=name)
    if others:
        axes.legend(frameon=False)
    frames = bottom.subplots(1, len(likeliest), squeeze=False)[0]
    for frame, result, probability in zip(frames, likeliest, first, strict=False):
        _picture(frame, result).set_title(f"{probability:.3g}", fontsize=9)
    return _png(figure)


def histogram_figure(runs: Mapping[str, Sequence[Result]]) -> bytes:
    """How often each map of two tiles came up, read as a binary number."""
    figure = Figure((8, 2.2 * len(runs)), layout="constrained")
    for axes, (title, results) in zip(figure.subplots(len(runs), 1), runs.items(), strict=True):
        size = results[0].cells.size
        numbers = np.array([each.cells.ravel() for each in results]) @ (1 << np.arange(size))
        seen, first, counts = np.unique(numbers, return_index=True, return_counts=True)
        colors = [_VALID if results[index].valid else _INVALID for index in first]
        _plot(axes, title, "map, as a binary number (blue: valid, red: invalid)")
        axes.vlines(seen, 0, counts / len(results), colors, linewidth=2)
        axes.set(xlim=(-4, (1 << size) + 3), ylim=(0, 0.6))
    return _png(figure)


def gallery_figure(rows: Mapping[str, Sequence[Result]]) -> bytes:
    """A titled row of pictures for each entry."""
    shapes = [results[0].picture().size for results in rows.values()]
    heights = [
        0.4 + 8 / len(results) * height / width
        for results, (width, height) in zip(rows.values(), shapes, strict=True)
    ]
    figure = Figure((8, sum(heights)), layout="constrained")
    strips = figure.subfigures(len(rows), 1, squeeze=False, height_ratios=heights)[:, 0]
    for strip, (title, results) in zip(strips, rows.items(), strict=True):
        strip.suptitle(title, fontsize=10)
        for frame, result in zip(strip.subplots(1, len(results)), results, strict=True):
            _picture(frame, result)
    return _png(figure)


def circuit_figure(circuit: Any, legend: Sequence[str]) -> bytes:
    from matplotlib import pyplot

    figure = circuit.draw("mpl", fold=40, scale=0.7)
    try:
        lines = [textwrap.shorten(line, 160, placeholder=" ...") for line in legend]
        style: dict[str, Any] = {"family": "monospace", "fontsize": 8, "parse_math": False}
        figure.axes[0].text(
            0, 0, "\n".join(lines), va="top", transform=figure.axes[0].transAxes, **style
        )
        return _png(figure)
    finally:
        pyplot.close(figure)


def _plot(axes: Axes, title: str, across: str) -> Axes:
    axes.set_title(title, fontsize=10)
    axes.set(xlabel=across, ylabel="probability")
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _picture(axes: Axes, result: Result) -> Axes:
    axes.imshow(result.picture().convert("RGBA"))
    axes.set_axis_off()
    return axes


def _png(figure: Figure) -> bytes:
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(data, format="png", dpi=110, bbox_inches="tight", facecolor="white")
    return data.getvalue()
