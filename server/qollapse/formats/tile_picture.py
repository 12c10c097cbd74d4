"""A picture of a tile map, which is a sample, or a sheet of tiles, which is a model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.formats.bundle import Source
from qollapse.formats.format import PICTURE_OPTIONS, alone
from qollapse.formats.tiled.notes import notes_of
from qollapse.learning.images import pixels_of, png_of
from qollapse.learning.pairs import pair_rules
from qollapse.learning.repeats import Colors
from qollapse.learning.sample import SQUARE, Grid, Sample
from qollapse.learning.tile_grids import GridFinder, Pair, TileGrid
from qollapse.learning.tile_pictures import TileStore, colors_of, variety
from qollapse.learning.tile_sheets import fitting, joined_share
from qollapse.model import metadata
from qollapse.model.arrays import Ints
from qollapse.model.errors import BadInputError, TooLargeError, listing, located
from qollapse.model.limits import require_within
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.region import Region
from qollapse.model.tiles import Tile
from qollapse.model.topology import size_text
from qollapse.v1.generator_pb2 import Reading

MAP, SHEET = "tile-map", "tile-sheet"
"""As a model's metadata and its note name them."""

_MOST_VARIED_MAP = 0.7
_LEAST_VARIED_SHEET = 0.85
_SMALLEST_BESIDE_PATTERNS = 8
_FEWEST_WHOLE_TILES = 16
"""Fewer could all fit by chance."""


def read(sources: Sequence[Source], reading: Reading) -> Sample | Model | None:
    """None for a drawing, in which a pixel is a cell. The first picture decides for all."""
    with located(sources[0].name):
        if _pair(reading.tile_size, "size", 1) == (1, 1):
            return None
        colors = colors_of(pixels_of(sources[0].data))
        found = _grid(colors, reading)
    if found is None:
        return None
    kind, grid = found
    if kind == MAP:
        return _map(sources, colors, grid, reading)
    sheet = alone("a tile sheet", lambda source, _: _sheet(source, colors, grid), *PICTURE_OPTIONS)
    try:
        return sheet(sources, reading)
    except TooLargeError as error:
        error.message += (
            f" It was read as a sheet of {size_text(grid.size)} tiles. Check --tile-size, or "
            "crop it to the tiles that belong together."
        )
        error.details["cause"] = "large-sheet"
        raise


def shows_tiles(model: Model) -> bool:
    """Whether the model came from such a picture, and still has its tiles."""
    sizes = {tile.image_data[16:24] for tile in model.tiles}  # where a PNG has its sides
    return model.metadata.get(metadata.FORMAT) in (MAP, SHEET) and len(sizes) == 1 and all(sizes)


def cells_in(source: Source, model: Model) -> Sample:
    """A picture that is made of a model's own tiles. Clear cells are -1."""
    store, size = TileStore(), pixels_of(model.tiles[0].image_data).shape[1::-1]
    known = np.array([colors_of(pixels_of(tile.image_data)) for tile in model.tiles])
    numbers = store.add(known[None])[0]
    cut = TileGrid((size[0], size[1])).cut(colors_of(pixels_of(source.data)))
    cells, drawn = store.add(_some(cut)), cut.any(axis=(2, 3))
    if (strange := drawn & (cells > numbers.max())).any():
        y, x = np.argwhere(strange)[0]
        raise BadInputError(f"the tile at ({x}, {y}) is not among the model's.")
    tiles = [model.tiles[first] for first in np.unique(numbers, return_index=True)[1]]
    return Sample(tiles, [Grid(np.where(drawn, cells, np.int32(-1))[None])])


def _pair(numbers: Sequence[int], what: str, least: int) -> Pair | None:
    if len(numbers) > 2 or min(numbers, default=least) < least:
        raise BadInputError(f"the tile {what} takes one or two numbers of {least} or more.")
    return (numbers[0], numbers[-1]) if numbers else None


def _grid(colors: Colors, reading: Reading) -> tuple[str, TileGrid] | None:
    finder, size = GridFinder(colors), _pair(reading.tile_size, "size", 1)
    if size and (size[0] > colors.shape[1] or size[1] > colors.shape[0]):
        raise BadInputError(f"no tile of {size_text(size)} pixels fits into it.")
    asked = reading.HasField("tile_sheet") and (SHEET if reading.tile_sheet else MAP)
    found = {
        MAP: finder.of_size(size) if size else finder.of_map(),
        SHEET: finder.of_sheet(size) or TileGrid(size)
        if size
        else _whole_tiles(colors, finder.of_sheet()),
    }
    grids = {kind: _as_given(grid, reading) for kind, grid in found.items() if grid}
    insisted = any(field.name in PICTURE_OPTIONS for field, _ in reading.ListFields())
    if not grids and insisted:
        raise BadInputError("no grid of tiles was found in it. Give their size with --tile-size.")
    if asked:
        return asked, grids.get(asked) or next(iter(grids.values()))
    # With a pattern size, a drawing that merely has a pitch is still wanted pixel by pixel.
    if reading.HasField("pattern_size") and not insisted:
        grid = grids.get(MAP)
        if grid is None or min(grid.size) < _SMALLEST_BESIDE_PATTERNS:
            return None
        grids = {MAP: grid}
    kind = _kind(colors, grids, insisted)
    return None if kind is None else (kind, grids.get(kind) or grids[SHEET])


def _whole_tiles(colors: Colors, grid: TileGrid | None) -> TileGrid | None:
    """Seams may show the quarters of tiles. Few of those fit any other, while whole tiles do."""
    if grid is None or grid.spacing:
        return grid

    def joined(each: TileGrid) -> float:
        cut = np.ascontiguousarray(each.cut(colors))
        return joined_share(cut.view(np.uint8).reshape(-1, *cut.shape[2:], 4))

    larger = replace(grid, size=(2 * grid.size[0], 2 * grid.size[1]))
    fits = not np.remainder(colors.shape[::-1], larger.size).any()
    enough = fits and colors.size >= _FEWEST_WHOLE_TILES * larger.size[0] * larger.size[1]
    return larger if enough and joined(larger) > 0.9 and joined(grid) < 0.5 else grid


def _as_given(grid: TileGrid, reading: Reading) -> TileGrid:
    """Without a size, what was detected is the step from tile to tile."""
    if reading.HasField("tile_spacing"):
        change = 0 if reading.tile_size else grid.spacing - reading.tile_spacing
        size = grid.size[0] + change, grid.size[1] + change
        if reading.tile_spacing < 0 or min(size) < 1:
            raise BadInputError(f"a spacing of {reading.tile_spacing} does not fit its tiles.")
        margin = grid.margin if grid.spacing else (0, 0)
        grid = replace(grid, size=size, spacing=reading.tile_spacing, margin=margin)
    return replace(grid, margin=_pair(reading.tile_margin, "margin", 0) or grid.margin)


def _kind(colors: Colors, grids: dict[str, TileGrid], insisted: bool) -> str | None:
    """A map uses its tiles again and again, and a sheet shows each once."""
    shares = {kind: _variety(colors, grid) for kind, grid in grids.items()}
    if not shares:
        return None
    judged = MAP if MAP in grids else SHEET
    # A sheet's tiles may share their parts, which then repeat as a map's tiles do.
    if shares.get(SHEET, 0) >= _LEAST_VARIED_SHEET and (
        shares[judged] >= _LEAST_VARIED_SHEET
        or grids[SHEET].size > grids[judged].size
        or grids[SHEET].spacing
    ):
        return SHEET
    if shares[judged] <= _MOST_VARIED_MAP:
        return MAP if MAP in grids or insisted else None
    if shares[judged] >= _LEAST_VARIED_SHEET:
        return None
    raise BadInputError(
        f"it has tiles of {size_text(grids[judged].size)} pixels, and few of them repeat. Is it a "
        "sheet of tiles that fit by their edges, or a map? Choose --tile-sheet or --no-tile-sheet.",
        details={"cause": "map-or-sheet"},
    )


def _variety(colors: Colors, grid: TileGrid) -> float:
    cut = _some(grid.cut(colors))
    try:
        return variety(TileStore().add(cut))
    except TooLargeError:
        # The first tiles tell a sheet, which deserves other advice than a photo.
        if variety(TileStore().add(cut[:16, :16])) < _LEAST_VARIED_SHEET:
            raise
        return 1.0


def _some(cut: Colors) -> Colors:
    if not cut.size:
        raise BadInputError(f"no tile of {size_text(cut.shape[:1:-1])} pixels fits into it.")
    return cut


def _map(sources: Sequence[Source], colors: Colors, grid: TileGrid, reading: Reading) -> Sample:
    store, own = TileStore(), grid
    grids: list[Grid] = []
    for source in sources:
        with located(source.name):
            if grids:
                colors = colors_of(pixels_of(source.data))
                own = _as_given(GridFinder(colors).of_size(grid.size), reading)
            cells = store.add(_some(own.cut(colors)))
        grids.append(Grid(cells[None], negative=source.negative, name=source.name))
        require_within("cells", sum(each.cells.size for each in grids), "the samples have")
    # A picture cannot show whether its map cut each tile into four.
    width, height = grid.size
    halves = width == height >= 2 * _SMALLEST_BESIDE_PATTERNS and width % 2 == 0
    other = f"{width // 2} for tiles half as wide" if halves else "N for another size"
    advice = (
        "" if reading.tile_size else f"Give --tile-size {other}, or 1 to make each pixel a cell."
    )
    note = _note(MAP, sources[0], grid, grids[0].cells[0], len(store.pictures), advice)
    return Sample(
        store.tiles(turn=reading.symmetry > 1), grids, metadata={metadata.FORMAT: MAP}, notes=[note]
    )


def _sheet(source: Source, colors: Colors, grid: TileGrid) -> Model:
    """Tiles are named as Tiled numbers them. Second copies are left out."""
    store = TileStore()
    cells = store.add(_some(grid.cut(colors)))
    places = np.unique(cells, return_index=True)[1]
    names = [str(place + 1) for place in places]
    fit = fitting(np.array(store.pictures))
    if not fit.family.any():
        raise BadInputError(
            f"as a sheet of {size_text(grid.size)} tiles, it has none whose edges agree on every "
            "side. Check --tile-size, or draw a sample map. If there are gaps between the tiles, "
            "give --tile-margin and --tile-spacing."
        )
    advice = f"They may touch where their edges are {'equal' if fit.exact else 'alike'}."
    notes = [_note(SHEET, source, grid, cells, len(names), advice)]
    if left := [n for n, ok in zip(names, fit.family, strict=True) if not ok]:
        message = (
            f"by their edges, {listing(left)} do not join the other tiles of {source.name}, and "
            "will hardly appear. To use them, draw a sample map."
        )
        notes.append(Note("unjoined", message, left, details={"file": source.name}))
    tiles = [
        Tile(name, image_data=png_of(picture), reference=name)
        for name, picture in zip(names, store.pictures, strict=True)
    ]
    return Model(
        tiles,
        pair_rules(names, fit.allowed, fit.weights, SQUARE),
        name=source.stem,
        region=Region(size=(24, 24)),
        metadata={metadata.FORMAT: SHEET} | _as_tile_set(source, colors, grid, cells),
        notes=notes,
    )


def _as_tile_set(source: Source, colors: Colors, grid: TileGrid, cells: Ints) -> dict[str, str]:
    """A written map uses the sheet itself, if Tiled can cut it: it has one margin for both axes."""
    if grid.margin[0] != grid.margin[1]:
        return {}
    cell = {"tilewidth": grid.size[0], "tileheight": grid.size[1]}
    tile_set = cell | {
        "firstgid": 1,
        "name": source.stem,
        "image": source.name,
        "imagewidth": colors.shape[1],
        "imageheight": colors.shape[0],
        "margin": grid.margin[0],
        "spacing": grid.spacing,
        "columns": cells.shape[1],
        "tilecount": cells.size,
    }
    return {metadata.TILED: notes_of(cell | {"tilesets": [tile_set], "layers": [{}]}).text()}


def _note(kind: str, source: Source, grid: TileGrid, cells: Ints, tiles: int, advice: str) -> Note:
    size, margin = size_text(cells.shape[::-1]), ",".join(map(str, grid.margin))
    facts = [
        f"{size} cells of {size_text(grid.size)} pixels",
        *[f"upscaled {grid.scale} times"] * (grid.scale > 1),
        *[f"starting at ({margin})"] * any(grid.margin),
        *[f"{grid.spacing} apart"] * (grid.spacing > 0),
    ]
    return Note(
        kind,
        f"{source.name} was read as a {kind.replace('-', ' ')}: {', '.join(facts)}, with {tiles} "
        f"different tiles. {advice}".strip(),
        details={
            "file": source.name,
            "size": size.replace("×", "x"),
            "tileSize": size_text(grid.size).replace("×", "x"),
            "margin": margin,
            "spacing": str(grid.spacing),
            "scale": str(grid.scale),
        },
    )
