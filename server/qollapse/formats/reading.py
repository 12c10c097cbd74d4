"""From files or drawn samples to a model."""

from collections.abc import Sequence

from qollapse.formats import csv_file, kinds, model_file, png, tile_set
from qollapse.formats.bundle import Source
from qollapse.formats.gathering import gather
from qollapse.formats.tiled import reader as tiled
from qollapse.formats.vox import reader as vox
from qollapse.learning.learner import learn, without_unseen_tiles
from qollapse.learning.sample import Sample, Settings, combined
from qollapse.model.errors import BadInputError, TooLargeError, located
from qollapse.model.limits import require_within
from qollapse.model.model import Model
from qollapse.v1.generator_pb2 import Files, Reading, Samples
from qollapse.wire.samples import sample_of, settings_of

__all__ = ["EXTENSIONS", "gather", "read_files", "read_samples", "sources_of"]

EXTENSIONS = tuple(kinds.KINDS)

_FOR_IMAGES = Settings(pattern_size=3, symmetry=8, periodic=True)
_IMAGE_REGION = (48, 48)


def read_files(files: Files, reading: Reading) -> Model:
    if not files.inputs:
        raise BadInputError("give at least one file to read.")
    require_within("samples", len(files.inputs) + len(files.negatives), "there are")
    sources = sources_of(files)
    kind = _common_kind(sources)
    if kind not in (kinds.MODEL, kinds.TILE_SET):
        return _learned(sources, kind, reading)
    with located(sources[0].name):
        if len(sources) > 1:
            raise BadInputError(f"{kind} stands alone. Only samples can be combined or negative.")
        if kind == kinds.MODEL:
            _refuse_options(reading, kind)
            return model_file.read(sources[0])
        _refuse_options(reading, kind, "subset")
        return tile_set.read(sources[0], reading.subset)


def read_samples(samples: Samples, reading: Reading) -> Model:
    _refuse_subset(reading)
    return learn(sample_of(samples), settings_of(reading, Settings()))


def sources_of(files: Files) -> list[Source]:
    companions = {file.name: file.data for file in files.companions}
    return [
        Source(file.name, file.data, companions, negative)
        for negative, listed in ((False, files.inputs), (True, files.negatives))
        for file in listed
    ]


def _refuse_options(reading: Reading, what: str, *allowed: str) -> None:
    """An option that would change nothing is a mistake."""
    for field, _ in reading.ListFields():
        if field.name not in allowed:
            purpose = "a tile set XML" if field.name == "subset" else "samples"
            option = field.name.replace("_", "-")
            raise BadInputError(f'the option "{option}" is for {purpose}, and this is {what}.')


def _refuse_subset(reading: Reading) -> None:
    _refuse_options(Reading(subset=reading.subset), "a sample")


def _common_kind(sources: Sequence[Source]) -> str:
    found: list[str] = []
    for source in sources:
        with located(source.name):
            found.append(kinds.kind_of(source))
            if found[-1] != found[0]:
                raise BadInputError(
                    f"it is {found[-1]}, and {sources[0].name} is {found[0]}. "
                    "Samples that are learned together need one format."
                )
    return found[0]


def _learned(sources: Sequence[Source], kind: str, reading: Reading) -> Model:
    _refuse_subset(reading)
    image = kind == kinds.PNG
    settings = settings_of(reading, _FOR_IMAGES if image else Settings())
    if kind == kinds.TILED:
        sample = tiled.read(sources, reading.blank_is_tile, turn=settings.symmetry > 1)
    else:
        samples: list[Sample] = []
        for source in sources:
            with located(source.name):
                samples.append(_sample(source, kind, reading))
                cells = sum(grid.cells.size for each in samples for grid in each.grids)
                require_within("cells", cells, "the samples have")
        sample = combined(samples)
    sample = without_unseen_tiles(sample, settings)
    try:
        model = learn(sample, settings, sources[0].stem, _IMAGE_REGION if image else ())
    except TooLargeError as error:
        if image:
            error.message += f" {png.PHOTO_ADVICE}"
        raise
    if image and not reading.HasField("pattern_size"):
        with located(sources[0].name):
            png.refuse_unrepeating(model)
    return model


def _sample(source: Source, kind: str, reading: Reading) -> Sample:
    if kind == kinds.CSV:
        return csv_file.read(source, reading.blank_is_tile)
    if kind == kinds.VOX:
        return vox.read(source)
    sample = png.read(source)
    if not reading.HasField("pattern_size") and not source.negative:
        png.refuse_unlikely(sample)
    return sample
