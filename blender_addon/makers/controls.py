"""The panel's wishes and limits for modules, as a request's controls."""

import bpy
import numpy as np

from ..recipes import Values
from ..scene.evaluated import world_matrix
from ..scene.kit import Kit
from ..sidecar.bridge import Message
from ..steps import QollapseError
from .regions import Region
from .requests import weight_map

_BANNED_LAYERS = {"BOTTOM": [1, 2**30], "ABOVE": [0, 0]}


def controls_of(kit: Kit, values: Values, region: Region) -> Message:
    controls: Message = {"borders": [], "bans": [], "limits": [], "shares": []}
    controls |= {"maxRuns": [], "separations": [], "sketch": region.sketch, "site": region.site}
    if values.target:
        return controls
    for name, module in kit.modules.objects.items():
        own, tiles = module.qollapse_module, kit.showing(name)
        if own.layers in _BANNED_LAYERS and tiles and not kit.grid.is_flat:
            controls["bans"].append({"tiles": tiles, "z": _BANNED_LAYERS[own.layers]})
        if own.share and (covered := kit.covered_by([name])):
            controls["shares"].append({"tiles": covered, "fraction": own.share / 100})
        if own.at_least and not tiles:
            raise QollapseError(f'"{name}" has At Least set, but is not in the example.')
        if (own.at_least or own.at_most) and tiles:
            controls["limits"].append(
                {"tiles": tiles, "min": own.at_least, "max": own.at_most or None}
            )
        if own.longest_run and tiles:
            controls["maxRuns"].append({"tiles": tiles, "length": own.longest_run})
        if own.separation and tiles:
            controls["separations"].append({"tiles": tiles, "distance": own.separation})
    if values.closed and "town" not in kit.found:
        _close(controls, kit, region)
    if values.border.strip():
        sockets, modules = _named(values.border, "Border", kit)
        tiles = kit.covered_by([*modules, *_made_of(sockets, kit)])
        tiles += kit.blanks if "empty" in sockets else []
        if not tiles:
            raise QollapseError("No module has only the sockets that Border names.")
        sides = [each["sides"][0] for each in kit.found["closing"][: kit.grid.corners]]
        controls["borders"].append({"tiles": tiles, "sides": sides})
    if values.connected.strip():
        sockets, modules = _named(values.connected, "Connected", kit)
        controls["connected"] = [{"tiles": kit.covered_by(modules), "sockets": sockets}]
    if values.route or values.loop:
        controls["routes"] = [_route(kit, values, region)]
    return controls


def _close(controls: Message, kit: Kit, region: Region) -> None:
    """All but the bottom of the box must end properly."""
    for border in kit.found["closing"]:
        [side], tiles = border["sides"], border.get("tiles", [])
        if side == "down":
            over_nothing = np.zeros_like(region.inside)
            over_nothing[..., 1:] = region.inside[..., 1:] & ~region.inside[..., :-1]
            if over_nothing.any() and (others := sorted(kit.tiles.keys() - tiles)):
                controls["weightMaps"] = [weight_map(others, 1.0 - over_nothing)]
        elif not tiles:
            raise QollapseError(
                f"No module ends on its {side.title()} side. Add one, or switch Closed off."
            )
        else:
            controls["borders"].append(border)


def _named(text: str, setting: str, kit: Kit) -> tuple[list[str], list[str]]:
    """The sockets and the modules in a list of names."""
    known = (*kit.sockets, *kit.modules.objects)
    names = [text] if text in known else [each.strip() for each in text.split(",") if each.strip()]
    for name in names:
        if name not in known:
            sockets = ", ".join(f'"{each}"' for each in list(kit.sockets)[:8])
            raise QollapseError(
                f'{setting} names "{name}", which is no module or socket. Sockets: {sockets}.'
            )
        if name not in kit.sockets and not kit.covered_by([name]):
            raise QollapseError(f'{setting} names "{name}", which is not in use.')
    # A socket is often named after a module. A border then means the module, and a way the socket.
    modules = kit.modules.objects if setting == "Border" else ()
    sockets = [name for name in names if name in kit.sockets and name not in modules]
    return sockets, [name for name in names if name not in sockets]


def _made_of(sockets: list[str], kit: Kit) -> list[str]:
    return [
        piece["name"]
        for piece in kit.found["pieces"]
        if piece.get("sides")
        and all(
            side["socket"] in sockets
            for side in piece.get("sides", [])
            if side["direction"] not in ("up", "down")
        )
    ]


def _route(kit: Kit, values: Values, region: Region) -> Message:
    sockets, modules = _named(values.along, "Along", kit)
    if bool(sockets) == bool(modules):
        raise QollapseError(
            "Set Along to the sockets, or else the modules, that the route follows."
        )
    cells = [region.cell_at(point) for point in _stops(values.route)] if values.route else []
    for number, cell in enumerate(cells, 1):
        if not region.holds(cell):
            raise QollapseError(f'Point {number} of "{values.route.name}" lies outside the region.')
    return {
        "stops": [{"at": region.coordinates(cell)} for cell in cells],
        "walk": kit.covered_by(modules),
        "walkSockets": sockets,
        "loop": values.loop,
    }


def _stops(curve: bpy.types.Object) -> list:
    if curve.type != "CURVE" or not curve.data.splines:
        raise QollapseError(
            f'Route needs a curve, whose points are its stops. "{curve.name}" is not a curve.'
        )
    spline = curve.data.splines[0]
    return [world_matrix(curve) @ point.co.xyz for point in spline.bezier_points or spline.points]
