"""Fill some layers of a map over what is drawn in the others, such as trees over ground."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.model.arrays import indices
from qollapse.model.constraints.local import Addition, CellBan
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.metadata import FORMAT
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.region import Region

_NOTHING = Note(
    "nothing-to-add",
    "The sample has nothing over the tiles in this region. Draw an example on that ground.",
    warning=True,
)


def with_open_layers(
    model: Model, region: Region, controls: Controls
) -> tuple[Region, Controls, list[Note]]:
    """The same request in terms of whole stacks, each with those that it may become."""
    existing, drawn = controls.existing, model.learned.drawn if model.learned else ()
    blank = drawn[0].blank_layer if drawn else "0" if model.metadata.get(FORMAT) == "tiled" else "-"
    if existing is None or existing.additions or not blank or not len(existing.cells):
        return region, controls, []
    cells, depth = np.array(existing.cells), max(name.count("+") for name in model.names) + 1
    opened = np.array(region.mask, bool) if len(region.mask) else np.ones(len(cells), bool)
    if len(opened) != len(cells) or cells.max() >= len(existing.tiles):
        return region, controls, []
    if max(existing.open, default=0) >= len(cells) or max(existing.layers, default=0) >= depth:
        raise BadInputError(
            f"the existing tiles have {len(cells)} cells and {depth} layers to open."
        )
    inside, numbers = opened.copy(), np.arange(len(cells))
    opened &= (
        np.isin(numbers, existing.open) if existing.open else ~np.isin(numbers, existing.loose)
    )
    stacks, theirs = (_stacks(names, blank, depth) for names in (model.names, existing.tiles))
    used, layers = np.unique(cells[opened]), np.isin(np.arange(depth), existing.layers)
    if not layers.any() and len(used) and used[0] >= 0:
        layers = (theirs[used] == blank).all(axis=0)
    if not layers.any() or layers.all():
        return region, controls, []
    additions, bans, names = [], [], np.array(model.names, object)
    bare = names[(stacks[:, layers] == blank).all(axis=1) & (stacks != blank).any(axis=1)]
    for tile in used[used >= 0].tolist():
        fits = ((stacks == theirs[tile]) | (layers & (theirs[tile] == blank))).all(axis=1)
        name, own = existing.tiles[tile], indices(opened & (cells == tile))
        if name in model.meanings:
            additions += [Addition(name, names[fits].tolist(), own.tolist())] * int(fits.sum() > 1)
        elif fits.any():
            bans.append(CellBan(names[~fits].tolist(), cells=own, reason="what is drawn there"))
            cells[own] = -1
        elif existing.open and len(bare):
            # Bare ground stands in for what the model lacks, so that no object is cut off there.
            cells[own] = len(existing.tiles)
        elif existing.open:
            inside[own] = False
    message = "The map was drawn all over, so only its empty layers were filled."
    details = {"layers": ",".join(map(str, indices(layers)))}
    note = Note("added-layers", message, details=details) if additions or bans else _NOTHING
    tiles = [*existing.tiles, *bare[:1]]
    existing = replace(existing, tiles=tiles, cells=cells.tolist(), additions=additions)
    return (
        region if inside.all() else replace(region, mask=inside.tolist()),
        replace(controls, existing=existing, bans=[*controls.bans, *bans]),
        [note] * (note is _NOTHING or not existing.layers),
    )


def _stacks(names: Sequence[str], blank: str, depth: int) -> np.ndarray:
    """[tile, layer]. A name that lacks some layers, as the blank tile's may, is blank in all."""
    parts = [name.split("+") for name in names]
    return np.array([each if len(each) == depth else [blank] * depth for each in parts], object)
