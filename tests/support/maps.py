"""Writing a model's own sample, and what other programs make of a written map."""

import os
import subprocess
from dataclasses import replace

import numpy as np
from PIL import Image

import qollapse
from qollapse.formats.saving import save
from qollapse.model.content import Content


def as_drawn(model):
    """The model's first sample as a content, with its entities and areas."""
    learned, grid = model.learned, model.learned.samples[0]
    return Content(
        model.names,
        tuple(grid.size),
        np.array(grid.cells, np.int32),
        True,
        layout=grid.layout,
        entities=[replace(e, source=n) for n, e in enumerate(learned.entities) if e.sample == 0],
        areas=[each for each in learned.areas if each.sample == 0],
    )


def rewritten(sample, path, change=lambda content: content):
    model = qollapse.load(sample)
    save(change(as_drawn(model)), model, path, sources=[sample])
    return path


def rasterized(path, *options):
    """The map as Tiled draws it: [y, x, RGBA]. It must draw it without complaint."""
    picture = path.with_name(f"{path.name}.png")
    done = subprocess.run(
        ["tmxrasterizer", "--no-smoothing", *options, path, picture],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return np.asarray(Image.open(picture).convert("RGBA")).astype(int)
