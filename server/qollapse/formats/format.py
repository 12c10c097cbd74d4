"""What a format's module tells the rest: how to know its files, read them and write them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qollapse.formats.bundle import Source
from qollapse.formats.files import PathLike, folder_of, relative
from qollapse.formats.tables import Manner, refuse_mixed_case
from qollapse.learning.sample import Sample, combined
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, located
from qollapse.model.limits import require_within
from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.v1.generator_pb2 import Reading
from qollapse.wire.samples import options_given

PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".bmp")

Reader = Callable[[Sequence[Source], Reading], Sample | Model]

PICTURE_OPTIONS = ("tile_size", "tile_margin", "tile_spacing", "tile_sheet")

TABLE_OPTIONS = ("labels", "flat", "keep_case")

_PURPOSES = (
    {"subset": "a tile set or an LDtk project"}
    | dict.fromkeys(PICTURE_OPTIONS, "pictures")
    | dict.fromkeys(TABLE_OPTIONS, "CSV files and text levels")
)


@dataclass(frozen=True)
class Format:
    """A format that is read. `kinds.FORMATS` lists them all."""

    name: str
    """As a message says it: "a Tiled map"."""
    extensions: Sequence[str]
    read: Reader
    """A Sample is then learned, and a Model is ready."""
    options: Sequence[str] = ()
    """The fields of Reading that only this format takes."""
    claims: Callable[[Source], bool] = lambda _: False
    """Whether a file is in this format, whatever its extension says."""
    references: Callable[[Source], list[str]] = lambda _: []
    """The files that one refers to, as far as those at hand tell."""
    companions: Sequence[str] = PICTURES
    """Only references with these extensions are opened."""
    blank: str | None = None
    """The name of the tile in an empty place. None if the format holds no cells."""


@dataclass(frozen=True, eq=False)
class Output:
    """A content on its way to a file. `sources` are the files that the model was read from."""

    content: Content
    model: Model
    path: Path
    region: Region | None = None
    sources: Sequence[PathLike] = ()

    @property
    def moved(self) -> Callable[[str], str]:
        return mover(self.sources, self.path)


@dataclass(frozen=True)
class Writer:
    """A format that is written. `kinds.WRITERS` lists them all."""

    extensions: Sequence[str]
    write: Callable[[Output], Mapping[Path, bytes]]
    """The file at the output's path, and any that go with it."""
    check: Callable[[Model], None] = lambda _: None
    """Refuses a model that the format cannot hold, before any time goes into solving."""


def mover(sources: Sequence[PathLike], path: PathLike) -> Callable[[str], str]:
    """Turns a path from the first source's folder into one from the folder of `path`."""
    base = folder_of(sources[0]) if sources else Path.cwd()
    return lambda name: relative(base / name, folder_of(path))


def one_by_one(read: Callable[[Source, Reading], Sample]) -> Reader:
    """The reader of samples whose tiles are the same wherever their names are."""
    return lambda sources, reading: combined(each_read(sources, lambda each: read(each, reading)))


def each_read(sources: Sequence[Source], read: Callable[[Source], Sample]) -> list[Sample]:
    samples: list[Sample] = []
    for source in sources:
        with located(source.name):
            samples.append(read(source))
            cells = sum(grid.cells.size for each in samples for grid in each.grids)
            require_within("cells", cells, "the samples have")
            if samples[-1].lattice.name != samples[0].lattice.name:
                raise BadInputError(
                    f"its lattice is {samples[-1].lattice.name}, and that of "
                    f"{sources[0].name} is {samples[0].lattice.name}."
                )
    return samples


def table_reader(read: Callable[[Source, Manner], Sample]) -> Reader:
    """The reader of CSV files or text levels."""

    def read_all(sources: Sequence[Source], reading: Reading) -> Sample:
        samples = each_read(sources, lambda source: read(source, Manner.of(reading)))
        sample = combined(samples)
        if not reading.keep_case:
            refuse_mixed_case(sample)
        if any(each.first for each in samples):
            return replace(sample, first=combined([each.first or each for each in samples]))
        return sample

    return read_all


def alone(name: str, read: Callable[[Source, Reading], Model], *options: str) -> Reader:
    """The reader of a file that holds a whole model, and takes only these options."""

    def read_one(sources: Sequence[Source], reading: Reading) -> Model:
        with located(sources[0].name):
            if len(sources) > 1:
                raise BadInputError(
                    f"{name} stands alone: give it as the only file. "
                    "Only samples can be combined or negative."
                )
            refuse_options(reading, name, *options, samples=False)
            return read(sources[0], reading)

    return read_one


def refuse_options(reading: Reading, what: str, *allowed: str, samples: bool = True) -> None:
    """An option that would change nothing is a mistake."""
    for name in options_given(reading):
        if name not in allowed and (name in _PURPOSES or not samples):
            purpose, option = _PURPOSES.get(name, "samples"), name.replace("_", "-")
            raise BadInputError(f'the option "{option}" is for {purpose}, and this is {what}.')
