"""Worlds of version 2 as arguments of `qollapse`, so that any installation can be held to them."""

import hashlib
import json

from tests.support.data import DATA
from tests.support.sampled_worlds import SAMPLES

PLANE = "--size 48x40 --at 0,0 --at -1000000,123456789012345678"
SIDE = "--size 150x12 --at 0,0 --at -1000000,0"
ROUTE = "--solid T,#,o,[,=,] --jump 2,3"

WORLDS = {
    "model file": ("isles.json", PLANE),
    "model file of a side view": ("cliffs.json", f"{SIDE} {ROUTE}"),
    "sample": ("isles.txt", PLANE),
    "turned": ("isles.txt", f"{PLANE} --symmetry 8 --likeness 0.2"),
    "wrapped patterns": ("dunes.txt", f"{PLANE} --pattern-size 2 --periodic-sample --likeness 1"),
    "staggered": ("dunes.txt", f"{PLANE} --layout odd-rows"),
    "weighted strip": ("isles.txt", f"{SIDE} --endless x --border north=~ --weight-map T=4"),
    "biomes": ("isles.txt dunes.txt", f"{PLANE} --biome-size 24"),
    "tall side view": ("cliffs.txt", "--size 60x30 --at 0,0"),
    "space": ("caves.txt", "--size 8x8x8 --at 0,0,0 --endless xyz"),
    "blanks": ("../hills.csv", SIDE),
    "route without a sample": (
        "",
        "platformer --size 90x9 --at 0,0 --solid ground,grass,block --jump 1,2",
    ),
}
REAL_WORLDS = {
    "tight": ("levels/kyst.tmj", "--size 30x30 --at 0,0"),
    "phases": ("levels/wangblob.tmj", "--size 20x20 --at 0,0"),
    "framed side view": ("levels/amarelo.tmj", "--size 40x31 --at 0,0"),
    "layers": ("cases/wood.tmx", "--size 30x30 --at 0,0"),
    "hexagons": ("tiled/hexagonal-mini.tmx", "--size 30x30 --at 0,0 --layout odd-rows"),
    "ground": ("text/platform-specific.lvl", "--size 90x14 --at 0,0"),
    "voxels": ("vox/columns.vox", "--size 12x12x8 --at 0,0,0 --endless xy"),
}
DIGESTS = {
    "model file": "f9f4f7571ac40282",
    "model file of a side view": "57ede2dd8881b424",
    "sample": "f9f4f7571ac40282",
    "turned": "0317cdad22bccee0",
    "wrapped patterns": "fa2bfbab045c3c12",
    "staggered": "a8a98d8f8bad0c05",
    "weighted strip": "4862ef26b16c15ae",
    "biomes": "ed99d044f42a3cc8",
    "tall side view": "11ca2a79019dbc22",
    "space": "c871cd51e64d868e",
    "blanks": "a6dfbecd5be65d01",
    "route without a sample": "b3e07afc59dbec6f",
    "tight": "a33a3436bd494fff",
    "phases": "f8b5f81296280e59",
    "framed side view": "9403ddd9383365f3",
    "layers": "5f142d61e0b9f486",
    "hexagons": "06cda1436ad8ccbf",
    "ground": "a694533134c74d18",
    "voxels": "c42b6239b6a632ba",
}


def arguments(name):
    files, options = (WORLDS | REAL_WORLDS)[name]
    folder = SAMPLES if name in WORLDS else DATA
    paths = [str(folder / file) for file in files.split()]
    return ["chunk", *paths, *options.split(), "--seed", "2024", "--world-version", "2", "--json"]


def digest(output):
    """Of what the command printed."""
    chunks = map(json.loads, output.splitlines())
    shown = [([c["tiles"][tile] for tile in c["cells"]], c.get("route")) for c in chunks]
    return hashlib.sha256(json.dumps(shown).encode()).hexdigest()[:16]
