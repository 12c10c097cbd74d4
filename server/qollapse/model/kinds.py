"""Which controls speak of tiles, and which of kinds of entity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError, listing, located
from qollapse.model.model import Model

_TAKING_KINDS = ("pins", "bans", "limits", "separations")


def by_subject(model: Model, controls: Controls) -> tuple[Controls, Controls]:
    """Those for the solver, and those for placing entities. A ban may speak of both."""
    if not model.kinds:
        return controls, Controls()
    on_tiles: dict[str, Any] = {name: [] for name in _TAKING_KINDS}
    on_kinds: dict[str, Any] = {name: [] for name in _TAKING_KINDS}
    for name in _TAKING_KINDS:
        for control in getattr(controls, name):
            kinds, tiles = _apart(model, control.tiles)
            if kinds and tiles and name != "bans":
                with located(control.describe()):
                    model.tile_set(tiles)
                    raise BadInputError(
                        f"it mixes tiles with entities ({listing(kinds)}). Give each its own."
                    )
            if kinds:
                on_kinds[name].append(replace(control, tiles=kinds))
            if tiles or not kinds:
                on_tiles[name].append(replace(control, tiles=tiles) if kinds else control)
    return replace(controls, **on_tiles), Controls(**on_kinds)


def is_kind(model: Model, name: str) -> bool:
    """A tile's own name wins over a kind, and a kind over any other word."""
    return name in model.kinds and name not in model.names


def _apart(model: Model, names: Sequence[str]) -> tuple[list[str], list[str]]:
    kinds = [name for name in names if is_kind(model, name)]
    return kinds, [name for name in names if name not in kinds]
