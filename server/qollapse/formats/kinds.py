"""All formats, and which one a file is in."""

from pathlib import Path

from qollapse.formats import content_file, csv_file, foreign, model_file, png, text_level, tile_set
from qollapse.formats.bundle import Source
from qollapse.formats.files import PathLike, shown
from qollapse.formats.format import Format, Writer
from qollapse.formats.ldtk import reader as ldtk
from qollapse.formats.ldtk import writer as ldtk_writer
from qollapse.formats.text import is_text
from qollapse.formats.tiled import reader as tiled
from qollapse.formats.tiled import terrain_model
from qollapse.formats.tiled import writer as tiled_writer
from qollapse.formats.vox import reader as vox
from qollapse.formats.vox import writer as vox_writer
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, listing
from qollapse.model.model import Model

FORMATS = (
    model_file.FORMAT,
    tile_set.FORMAT,
    png.FORMAT,
    ldtk.FORMAT,
    tiled.FORMAT,
    terrain_model.FORMAT,
    csv_file.FORMAT,
    vox.FORMAT,
    text_level.FORMAT,
)

WRITERS = (
    png.WRITER,
    tiled_writer.WRITER,
    ldtk_writer.WRITER,
    csv_file.WRITER,
    vox_writer.WRITER,
    content_file.WRITER,
    text_level.WRITER,
)

_READ = {extension: each for each in FORMATS for extension in each.extensions}
_WRITTEN = {extension: each for each in WRITERS for extension in each.extensions}

EXTENSIONS = tuple(_READ)


def format_of(source: Source) -> Format:
    """By what the file holds, else by its extension in any letter case. Other text is a level."""
    found = next((each for each in FORMATS if each.claims(source)), None)
    if found in (None, text_level.FORMAT):
        foreign.refuse_foreign(source)
    found = found or _READ.get(source.extension)
    if found is not None:
        return found
    if is_text(source.data):
        return text_level.FORMAT
    given = listing([source.extension]) if source.extension else "a name without an extension"
    raise BadInputError(
        f"{given} is not a format to read. Qollapse reads {', '.join(EXTENSIONS)}, and levels as "
        "text under any name."
    )


def writer_of(path: PathLike, model: Model) -> Writer:
    """A model that was learned from text is written as text under any name that is no format's."""
    extension = Path(path).suffix.lower()
    if extension in _WRITTEN:
        return _WRITTEN[extension]
    free = extension and extension not in _READ | foreign.EXTENSIONS
    if free and model.metadata.get(metadata.FORMAT) in text_level.KINDS:
        return text_level.WRITER
    raise BadInputError(
        f"cannot tell a format from {shown(path)}. End it with one of {', '.join(_WRITTEN)}."
    )
