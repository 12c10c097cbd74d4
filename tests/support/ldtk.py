"""Small LDtk projects, with only the keys that matter here."""

import json

import numpy as np

SIDE = 4


def layer(uid, kind, shape, side=SIDE, **contents):
    return {
        "__identifier": f"{kind}_{uid}",
        "__type": kind,
        "__cHei": shape[0],
        "__cWid": shape[1],
        "__gridSize": side,
        "__tilesetDefUid": 9,
        "__tilesetRelPath": "atlas.png",
        "layerDefUid": uid,
        **{key: [] for key in ("intGridCsv", "gridTiles", "autoLayerTiles", "entityInstances")},
        **contents,
    }


def level(name, uid, values=None, piles=None):
    """`piles` has a list of (tile, flips) for each cell."""
    shape = np.shape(values) if values is not None else (len(piles), len(piles[0]))
    tiles = [
        {"px": [x * SIDE, y * SIDE], "src": [tile * SIDE, 0], "t": tile, "f": flips}
        for y, row in enumerate(piles or ())
        for x, pile in enumerate(row)
        for tile, flips in pile
    ]
    numbers = np.ravel(np.zeros(shape, int) if values is None else values).tolist()
    return {
        "identifier": name,
        "iid": name,
        "uid": uid,
        "worldX": 100 * uid,
        "worldY": 0,
        "pxWid": shape[1] * SIDE,
        "pxHei": shape[0] * SIDE,
        "fieldInstances": [
            {
                "__type": "FilePath",
                "__value": "song.ogg",
                "defUid": 7,
                "realEditorValues": [{"id": "V_String", "params": ["song.ogg"]}],
            }
        ],
        "layerInstances": [
            layer(2, "Tiles", shape, gridTiles=tiles),
            layer(1, "IntGrid", shape, intGridCsv=numbers),
        ],
    }


def project(*levels, **more):
    values = [
        {"value": 1, "identifier": "rock", "color": "#806040"},
        {"value": 2, "identifier": "water", "color": "#2040C0"},
    ]
    tile_set = {"uid": 9, "relPath": "atlas.png", "pxWid": 16, "pxHei": 4, "tileGridSize": SIDE}
    definitions = {
        "layers": [
            {"uid": 2, "gridSize": SIDE},
            {"uid": 1, "gridSize": SIDE, "intGridValues": values},
        ],
        "tilesets": [tile_set | {"spacing": 0, "padding": 0}],
    }
    head = {"jsonVersion": "1.5.3", "nextUid": 50, "worldLayout": "Free"}
    return json.dumps(head | {"defs": definitions, "levels": levels} | more, indent=1)


def drawn(saved):
    """A level's IntGrid and piles of tiles, as `level` takes them."""
    tiles, grid = saved["layerInstances"]
    piles = [[[] for _ in range(grid["__cWid"])] for _ in range(grid["__cHei"])]
    for tile in tiles["gridTiles"]:
        piles[tile["px"][1] // SIDE][tile["px"][0] // SIDE].append((tile["t"], tile["f"]))
    return np.reshape(grid["intGridCsv"], (grid["__cHei"], -1)).tolist(), piles
