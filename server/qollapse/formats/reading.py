"""From files or drawn samples to a model."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from qollapse.formats import png, tables
from qollapse.formats.bundle import Source
from qollapse.formats.format import Format, refuse_options
from qollapse.formats.kinds import format_of
from qollapse.learning.learner import without_unseen_tiles
from qollapse.learning.lessons import Lesson
from qollapse.learning.sample import Sample, Settings
from qollapse.model import metadata
from qollapse.model.errors import BadInputError, TooLargeError, located
from qollapse.model.limits import require_within
from qollapse.model.model import Model
from qollapse.model.tiles import Tile
from qollapse.v1.generator_pb2 import Files, Reading, Samples
from qollapse.wire.samples import sample_of, settings_of

_FOR_IMAGES = Settings(pattern_size=3, symmetry=8, periodic=True)
_IMAGE_REGION = (48, 48)


Chooser = Callable[[Model, Lesson], Model]
"""From the first guess at a reading to the one to keep."""


def read_files(files: Files, reading: Reading, choose: Chooser = lambda model, _: model) -> Model:
    if not files.inputs:
        raise BadInputError("give at least one file to read.")
    require_within("samples", len(files.inputs) + len(files.negatives), "there are")
    sources = sources_of(files)
    kind = _common_format(sources)
    with located(sources[0].name):
        refuse_options(reading, kind.name, *kind.options)
    found = kind.read(sources, reading)
    if isinstance(found, Model):
        return found
    if kind.blank != tables.BLANK:
        return choose(*_learned(found, sources[0], reading))
    # Whether blanks are a tile is judged without the blank rows, as stored worlds expect.
    apart = replace(found, blank=Tile(tables.BLANK), first=None) if found.first else None
    found = replace(found.first or found, blank=Tile(tables.BLANK))
    model, lesson = _learned(found, sources[0], reading)
    if chosen := [note for note in model.notes if note.kind == "blank-is-tile"]:
        # A table's blank rows are skipped unless blanks are tiles.
        keeping = Reading(blank_is_tile=True)
        keeping.MergeFrom(reading)
        with suppress(BadInputError):
            whole = kind.read(sources, keeping)
            if isinstance(whole, Sample) and whole.lattice == found.lattice:
                whole = replace(
                    whole, blank=found.blank, first=found, notes=(*found.notes, *chosen)
                )
                return choose(*_learned(whole, sources[0], keeping))
    if apart is None:
        return choose(model, lesson)
    outside = Reading(no_blank_is_tile=True)
    outside.MergeFrom(reading)
    return choose(*_learned(apart, sources[0], outside))


def read_samples(
    samples: Samples, reading: Reading, choose: Chooser = lambda model, _: model
) -> Model:
    refuse_options(reading, "a sample")
    lesson = Lesson(sample_of(samples), settings_of(reading, Settings()))
    return choose(lesson.model(), lesson)


def sources_of(files: Files) -> list[Source]:
    companions = {file.name: file.data for file in files.companions}
    return [
        Source(file.name, file.data, companions, negative)
        for negative, listed in ((False, files.inputs), (True, files.negatives))
        for file in listed
    ]


def _common_format(sources: Sequence[Source]) -> Format:
    found: list[Format] = []
    for source in sources:
        with located(source.name):
            found.append(format_of(source))
            if found[-1] is not found[0]:
                raise BadInputError(
                    f"it is {found[-1].name}, and {sources[0].name} is {found[0].name}. "
                    "Samples that are learned together need one format."
                )
    return found[0]


def _learned(sample: Sample, source: Source, reading: Reading) -> tuple[Model, Lesson]:
    image = sample.metadata.get(metadata.FORMAT) == "png"
    settings = settings_of(reading, _FOR_IMAGES if image else Settings())
    sample = without_unseen_tiles(sample, settings)
    lesson = Lesson(sample, settings, source.stem, _IMAGE_REGION if image else ())
    try:
        model = lesson.model()
    except TooLargeError as error:
        if image:
            error.message += f" {png.PHOTO_ADVICE}"
        raise
    if image and not reading.HasField("pattern_size"):
        with located(source.name):
            png.refuse_unrepeating(model)
    return model, lesson
