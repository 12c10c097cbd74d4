"""The sidecar's failures and notes in Blender's words and coordinates, from their fields."""

from collections.abc import Iterator, Sequence

import numpy as np
from mathutils import Vector

from ..recipes import Values
from ..sidecar.bridge import Message
from ..steps import QollapseError
from . import requests
from .plan import Plan

_LISTED = 5
_KIT_NOTES = {
    "overhang": "Overhanging the cell",
    "several-cells": "Covering several cells",
    "half-cell": "Half a cell wide, and laid in fours",
    "off-centre": "Moved into the cell from another origin",
    "too-large": "Far too large for the cell, and left out",
    "stale-edit": "With socket edits that no longer apply",
}


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(f'"{name}"' for name in names[:_LISTED]) + more


def kit_notes(notes: list[Message]) -> Iterator[tuple[list[str], str]]:
    """The modules that do not conform, with a sentence for each kind."""
    for note in notes:
        if words := _KIT_NOTES.get(note["kind"]):
            yield note["tiles"], f"{words}: {listed(note['tiles'])}."


def heed(plan: Plan, values: Values, notes: list[Message]) -> None:
    """Tell the artist of a result. Overhangs and large pieces are usual, and only the panel lists
    them. Notes that name no place and no tile need no words of Blender's."""
    unusual = [note for note in notes if note["kind"] not in ("overhang", "several-cells")]
    values.warnings += [words for _, words in kit_notes(unusual)]
    if names := plan.region.strangers:
        values.warnings.append(
            f"No socket or module is named like the block-out's {listed(names)}."
        )
    for note in notes:
        if note["kind"] == "sketch" and note.get("at"):
            followed, near = float(note["details"]["followed"]), _place(plan, note["at"])
            values.warnings.append(
                f"The result follows {followed:.0%} of the block-out, but not at {near}."
            )
        elif note["kind"] == "share":
            modules, found = _modules(plan, note["tiles"]), float(note["details"]["found"])
            values.warnings.append(
                f"The Share of {listed(modules)} could come no closer than {found:.0%}."
            )
        elif note["kind"] not in (*_KIT_NOTES, "cell", "needs-example"):
            requests.heed(values, [note])


def failure(plan: Plan, values: Values, error: QollapseError) -> str:
    """For a request that nothing was found for."""
    at = list(error.at)
    source = [int(each) for each in error.details.get("source", "").split(",") if each]
    opening = "Nothing fits" if error.kind == "impossible" else "Nothing was found that fits"
    words = [f"{opening} at {_place(plan, at)}." if at else f"{opening}."]
    if (pins := _pins_near(plan, [each for each in (source, at) if each]))[1:]:
        words = [f'The pinned "{pins[0]}" and "{pins[1]}" cannot both stay.', *words]
    elif pins:
        words.append(f'The nearest pinned piece is "{pins[0]}".')
    [module] = _modules(plan, [error.details.get("tile", "")]) or [None]
    if module and source and error.details.get("cause") == "dead-side":
        words.append(f'No module fits that side of "{module}" at {_place(plan, source)}.')
    elif module and source:
        words.append(f'No module that fits "{module}" at {_place(plan, source)} can lie there.')
    elif modules := _modules(plan, error.tiles):
        words.append(f"The trouble is among {listed(modules)}.")
    return " ".join([*words, *_advice(plan, values, error)])


def _advice(plan: Plan, values: Values, error: QollapseError) -> Iterator[str]:
    own = [module.qollapse_module for module in plan.kit.modules.objects.values()]
    settings = {
        "Closed": values.closed,
        "Keep Ways Apart": values.apart and plan.kit.grid.is_flat and values.rules == "GEOMETRY",
        "Face Roads": values.facing
        and plan.kit.grid.is_flat
        and any(piece["kind"] == "building" for piece in plan.kit.pieces.values()),
        "Border": values.border,
        "Connected": values.connected,
        "Route": values.route or values.loop,
        "At Least": any(each.at_least for each in own),
        "At Most": any(each.at_most for each in own),
        "Longest Run": any(each.longest_run for each in own),
        "Separation": any(each.separation for each in own),
    }
    if asked := [name for name, value in settings.items() if value]:
        yield f"Try it without {' or '.join(asked)}."
    if (plan.free != plan.region.inside).any():
        yield "Select more pieces around it."
    if error.kind == "impossible" and values.empty_weight == 0 and not plan.kit.grid.is_flat:
        yield "Empty Weight is 0: raise it to allow cells with no module."
    if error.kind == "not-found":
        yield "Another seed, or a longer Time Limit, may find one."


def _modules(plan: Plan, tiles: Sequence[str]) -> list[str]:
    names = (plan.kit.variants.get(tile, (tile,))[0] for tile in tiles)
    return [name for name in dict.fromkeys(names) if name in plan.kit.modules.objects]


def _place(plan: Plan, at: list[int]) -> str:
    point = plan.region.to_world @ Vector(plan.kit.grid.centres(plan.region.cell(at)))
    axes = "XY" if plan.kit.grid.is_flat else "XYZ"
    return ", ".join(
        f"{axis} {round(value, 3) + 0:g}" for axis, value in zip(axes, point, strict=False)
    )


def _pins_near(plan: Plan, places: list[list[int]]) -> list[str]:
    """The nearest, and a second if both touch the cells at fault."""
    cells = np.array([plan.region.cell(at) for at in places])
    away = {
        pin.name: np.abs(cells - placed.cell).sum(axis=1).min()
        for pin, placed in (plan.pins.items() if places else ())
    }
    nearest = sorted(away, key=away.get)[:2]
    return nearest if all(away[name] <= 1 for name in nearest) else nearest[:1]
