"""Every option, declared once: its name and type in Python, and its flag on the command line.

`--help` loads this module, so it imports nothing slow.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypedDict

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from qollapse.model.constraints.connected import Connected
    from qollapse.model.constraints.count import CountLimit
    from qollapse.model.constraints.local import Ban, Border, Existing, Pin, WeightMap
    from qollapse.model.constraints.max_run import MaxRun
    from qollapse.model.constraints.route import Route
    from qollapse.model.constraints.separation import Separation
    from qollapse.model.controls import Controls
    from qollapse.model.play import Key
    from qollapse.model.region import Graph
    from qollapse.model.wishes import Share, Sketch

Location = str | PathLike[str]
Tiles = str | int | Sequence[str | int]

ON = "on"
ON_OR_OFF = "on or off"


class Flag(NamedTuple):
    notation: str
    """How its value is written, which tells cli/notations.py how to read it. ON and ON_OR_OFF are
    switches, and the second also has a form with `--no-`."""
    help: str
    each: str = ""
    """A flag that may be repeated has this name. The others are named after their argument."""


class ReadingArguments(TypedDict, total=False):
    negatives: Annotated[
        Sequence[Any],
        Flag("FILE", "A drawing of a mistake. What it shows never appears in the map.", "negative"),
    ]
    subset: Annotated[
        str,
        Flag("NAME", "Use only this LDtk level, Tiled terrain set or subset of a tile set XML."),
    ]
    pattern_size: Annotated[
        int | None,
        Flag(
            "N",
            "1 learns which tiles may touch, and more learns N×N patterns. "
            "The default is 3 for a picture, else 1.",
        ),
    ]
    symmetry: Annotated[
        int | None,
        Flag(
            "1..8",
            "How many turns and mirror images of the sample to learn from. "
            "The default is 8 for a picture, else 1.",
        ),
    ]
    periodic_sample: Annotated[
        bool | None, Flag(ON_OR_OFF, "Whether the sample wraps around. A picture does by default.")
    ]
    ground: Annotated[
        bool | None,
        Flag(
            ON_OR_OFF,
            "Keep the sample's bottom at the bottom, and only there. "
            "By default Qollapse looks for ground, sky and a frame.",
        ),
    ]
    blank_is_tile: Annotated[
        bool | None,
        Flag(
            ON_OR_OFF,
            "Learn a map's empty places as a tile. "
            "By default they are one only where the sample needs it.",
        ),
    ]
    infer_pairs: Annotated[
        bool,
        Flag(
            ON,
            "Get more variety from a small sample: if two tiles have one neighbour in common on "
            "a side, they share all their neighbours there.",
        ),
    ]
    labels: Annotated[
        bool | None,
        Flag(
            ON_OR_OFF,
            "Whether a table has a header, row numbers or remarks to leave out. "
            "By default only obvious ones are left out.",
        ),
    ]
    flat: Annotated[
        bool,
        Flag(ON, "Read a table's blocks as separate samples, and not as the floors of a 3D one."),
    ]
    keep_case: Annotated[bool, Flag(ON, "Read water and Water in a table as two tiles.")]
    tile_size: Annotated[
        int | Sequence[int] | None,
        Flag("N|WxH", "The size of a picture's tiles, in pixels. By default it is detected."),
    ]
    tile_margin: Annotated[
        int | Sequence[int] | None, Flag("N|X,Y", "The pixels before a picture's first tile.")
    ]
    tile_spacing: Annotated[int | None, Flag("N", "The pixels between a picture's tiles.")]
    tile_sheet: Annotated[
        bool | None,
        Flag(
            ON_OR_OFF,
            "Read a picture as a sheet of tiles that fit by their edges, and not as a map.",
        ),
    ]


class _Layout(TypedDict, total=False):
    layout: Annotated[
        str, Flag("NAME", "Stagger the cells: odd-rows, even-rows, odd-columns or even-columns.")
    ]


class RegionArguments(_Layout, total=False):
    size: Annotated[
        Sequence[int] | None, Flag("WxH[xD]", "The map's size in cells, such as 40x30.")
    ]
    radius: Annotated[int | None, Flag("N", "Fill a hexagon of this radius instead.")]
    periodic: Annotated[bool, Flag(ON, "Make all opposite edges fit, so that the map repeats.")]
    wrap: Annotated[
        str | Sequence[str],
        Flag("AXES", "Make opposite edges fit along these axes, such as x or x,y."),
    ]
    mask: Annotated[
        "ArrayLike | Location | None",
        Flag("FILE", "Fill only a picture's light cells, or a map's drawn ones."),
    ]
    graph: Annotated[
        "Graph | Location | None", Flag("FILE", "Fill the cells and edges of this JSON file.")
    ]


class TileArguments(TypedDict, total=False):
    sketch: Annotated[
        "ArrayLike | Location | Sketch | None",
        Flag("FILE", "A rough map to follow, of tiles, terrains or colours."),
    ]
    sketch_at: Annotated[
        str,
        Flag(
            "cells|corners",
            "Whether the sketch paints cells or their corners. "
            "With corners, it is one larger than the map each way.",
        ),
    ]
    shares: Annotated[
        "Mapping[Any, float] | Sequence[Share]",
        Flag(
            "TILES=FRACTION",
            "About how much of the map these tiles fill, such as water=25%.",
            "share",
        ),
    ]
    pins: Annotated[
        "Mapping[Any, Tiles] | Sequence[Pin]",
        Flag(
            "X,Y[,Z]=TILES",
            "Put a tile in a cell, such as 0,-1=door. -1 is the last row or column.",
            "pin",
        ),
    ]
    bans: Annotated[
        "Tiles | Sequence[Ban]",
        Flag("[BOX=]TILES", "Keep tiles out of the map, or out of a box such as 0:3,2:-1.", "ban"),
    ]
    borders: Annotated[
        "Tiles | Mapping[Any, Tiles] | Sequence[Border]",
        Flag(
            "[SIDES=]TILES",
            "Allow only these tiles at the map's edge, such as wall or south=ground.",
            "border",
        ),
    ]
    weight_maps: Annotated[
        "Mapping[Any, ArrayLike | Location] | Sequence[WeightMap]",
        Flag(
            "TILES=FILE",
            "Make tiles more or less likely, by a PNG's brightness, a CSV's numbers or one number.",
            "weight-map",
        ),
    ]
    existing: Annotated[
        "ArrayLike | Location | Existing | None",
        Flag("FILE", "Keep this map's tiles and fill its blanks."),
    ]
    existing_names: "ArrayLike | None"
    existing_indices: "ArrayLike | None"
    limits: Annotated[
        "Mapping[Any, int | tuple[int, int | None]] | Sequence[CountLimit]",
        Flag(
            "TILES=MIN:MAX",
            "How many of these tiles or entities the map has, such as chest=1:3.",
            "limit",
        ),
    ]
    max_runs: Annotated[
        "Mapping[Any, int] | Sequence[MaxRun]",
        Flag("TILES=N[:SIDES]", "The most of these tiles in a straight line.", "max-run"),
    ]
    separations: Annotated[
        "Mapping[Any, int] | Sequence[Separation]",
        Flag("TILES=N", "The fewest steps between two of these tiles or entities.", "separation"),
    ]
    mirror: Annotated[
        str | Sequence[str], Flag("AXES", "Make the map its own mirror image: x, y, z.", "mirror")
    ]
    connected: Annotated[
        "Tiles | Sequence[Connected]",
        Flag("TILES", "Join all cells with these tiles into one area.", "connected"),
    ]
    connected_sockets: Annotated[
        "str | Sequence[str] | Sequence[Connected]",
        Flag(
            "SOCKETS",
            "Join all tiles with these sockets into one network, as roads are.",
            "connected-sockets",
        ),
    ]
    controls: Annotated[
        "Controls | Location | None",
        Flag("FILE", "A JSON file with more controls, written as in a model file."),
    ]


class PlayArguments(TypedDict, total=False):
    play: Annotated[
        str,
        Flag("walk|jump|off", "How the level is played. By default that is taken from the sample."),
    ]
    solid: Annotated[Tiles, Flag("WORDS", "What the player can't pass, and stands on.")]
    jump: Annotated[
        Sequence[int], Flag("RISE,REACH", "How many cells a jump goes up and sideways.")
    ]
    start: Annotated[
        str | int,
        Flag("KIND", "The entity or tile at which the player starts. The level gets exactly one."),
    ]
    goal: Annotated[
        str,
        Flag("KIND", "The entity or tile that the player must reach. The level gets exactly one."),
    ]
    keys: Annotated[
        "Mapping[str, str] | Sequence[Key]",
        Flag("KIND:KIND", "A key and its lock. Repeat it for several, in their order.", "key"),
    ]
    body: Annotated[Sequence[int], Flag("WxH", "The player's size in cells, such as 1x2.")]
    ladder: Annotated[Tiles, Flag("WORDS", "What the player climbs.")]
    platform: Annotated[Tiles, Flag("WORDS", "What is solid only from above.")]
    hazard: Annotated[Tiles, Flag("WORDS", "What the player must never touch.")]


class RouteArguments(TypedDict, total=False):
    route: Sequence[Sequence[int]]
    routes: Annotated[
        "Sequence[Route]",
        Flag(
            "X,Y[,Z]:X,Y[,Z][:…]",
            "Make sure that the player can get from each of these cells to the next.",
            "route",
        ),
    ]
    walk: Annotated[Tiles, Flag("TILES", "The tiles that a route may walk on.")]
    walk_sockets: Annotated[
        str | Sequence[str], Flag("SOCKETS", "The sockets that a route may cross.")
    ]
    loop: Annotated[
        bool, Flag(ON, "Make the route one ring with no branches, such as a race track.")
    ]


class MethodArguments(TypedDict, total=False):
    method: Annotated[
        str, Flag("NAME", "wfc (the default), cwfc, or the quantum qwfc, hwfc and guided.")
    ]
    backend: Annotated[
        str,
        Flag(
            "NAME",
            "aer (noise-free, the default), fake:NAME (a device's noise model), ibm:NAME, ibm, "
            "or bank:FILE (recorded shots).",
        ),
    ]
    seed: Annotated[
        int | None,
        Flag(
            "N", "The same seed gives the same map. Without one, a random seed is used and printed."
        ),
    ]
    max_qubits: Annotated[
        int | None, Flag("N", "The most qubits in one circuit. For guided the default is 8.")
    ]
    on_invalid: Annotated[
        str,
        Flag(
            "retry|repair|keep",
            "What to do when noise or a dead end breaks a map. The default is retry.",
        ),
    ]
    time_limit: Annotated[
        float | None,
        Flag("SECONDS", "How long each map may take. The default is 60, or 600 for guided."),
    ]
    likeness: Annotated[
        float | None,
        Flag(
            "0..1",
            "How closely to follow the sample's larger shapes. 0 chooses by weights alone. "
            "It is on by default for wfc on a tile map.",
        ),
    ]
    biome_size: Annotated[
        int | None, Flag("N", "Give each sample regions of its own, about N cells across.")
    ]
    entities: Annotated[
        bool | None,
        Flag(ON_OR_OFF, "Place the sample's objects, such as its player. That is on by default."),
    ]
    record_circuits: bool


class OrderArguments(TypedDict, total=False):
    order: Annotated[
        str | Sequence[int],
        Flag("NAME|0,1,2", "The order in which qwfc and hwfc take the cells, such as bottom-up."),
    ]
    conflict_qubit: Annotated[bool, Flag(ON, "Add a qubit that tells when no tile fitted.")]
    reuse_qubits: Annotated[
        bool, Flag(ON, "Measure and reset qubits once nothing depends on them.")
    ]


class PartitionArguments(TypedDict, total=False):
    partitions: Annotated[
        str | int | Sequence[Sequence[int]],
        Flag(
            "H|SHAPE",
            "How hwfc cuts the map into parts: a number, rows, columns, blocks:WxH, or 0,1/2,3.",
        ),
    ]


class EndlessArguments(_Layout, total=False):
    endless: Annotated[
        str | Sequence[str],
        Flag(
            "AXES",
            "The axes along which the world has no end, such as x or x,y. "
            "The default is all that the model allows.",
        ),
    ]
    world_version: Annotated[
        int, Flag("N", "The generator's version, to repeat a world. The default is the newest.")
    ]
    places: Annotated[
        Mapping[tuple[int, ...], Any] | Sequence[tuple[Sequence[int], Any]],
        Flag(
            "X,Y=FILE",
            "Put a map that you drew into the world, with its first cell at X,Y.",
            "place",
        ),
    ]


class ControlArguments(TileArguments, PlayArguments, RouteArguments, total=False):
    pass


class ProblemArguments(RegionArguments, ControlArguments, total=False):
    pass


class _Solving(MethodArguments, OrderArguments, PartitionArguments, total=False):
    pass


class GenerateArguments(ProblemArguments, _Solving, total=False):
    pass


class WorldArguments(EndlessArguments, ControlArguments, _Solving, total=False):
    pass


def flags_of(arguments: type) -> dict[str, Flag]:
    """By the argument's name."""
    hints = arguments.__annotations__.items()
    return {name: hint.__metadata__[0] for name, hint in hints if hasattr(hint, "__metadata__")}
