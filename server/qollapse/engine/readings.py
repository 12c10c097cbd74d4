"""Where the first reading of a sample gives a poor result, try the others and keep the best."""

from collections.abc import Iterator
from dataclasses import replace

from qollapse.engine.scores import POOR, image_of, yardstick_for
from qollapse.engine.things import with_supports
from qollapse.learning.lessons import LARGEST_PART, Lesson
from qollapse.learning.parts import largest_part
from qollapse.learning.survey import survey_of
from qollapse.model.errors import BadInputError, ImpossibleError, NotFoundError
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.region import Region
from qollapse.model.run import Run

_TRIAL = (32, 32, 8)
"""The largest region of a trial: room for a few rooms or houses, in a tenth of a second."""
_BETTER = 0.1
"""Seeds alone differ by half as much."""
_SECONDS = 10
"""Only rules that can hardly be solved at all take so long."""


def best_reading(model: Model, lesson: Lesson) -> Model:
    """Each is measured against the level as it was drawn, with its blanks counted as a tile."""
    model = with_supports(model, lesson)
    assert model.learned is not None
    if model.patterns is not None or min(model.learned.samples[0].size[:2]) < _TRIAL[2]:
        return model
    for option, value, note in _other_readings(model, lesson):
        assert model.learned is not None
        # Parts that share no tile never meet in a result, so a seed shows only one of them.
        is_part = option == LARGEST_PART
        first = None if is_part else _distance(model, model, 0)
        if first is None or first > POOR:
            try:
                other = lesson.model({**model.learned.chosen, option: value})
            except BadInputError:
                continue
            first = first or max(_distance(model, other, seed) for seed in (0, 1))
            if _distance(other, other, 0) < first - _BETTER:
                model = replace(other, notes=(*other.notes, *note))
    return model


def _other_readings(model: Model, lesson: Lesson) -> Iterator[tuple[str, int, list[Note]]]:
    """Options that the user left open."""
    sample, settings, kinds = lesson.sample, lesson.settings, {note.kind for note in model.notes}
    if "blank-is-tile" not in kinds and not settings.blank_is_tile:
        if largest_part(sample) is not sample:
            yield LARGEST_PART, 1, []
        survey = survey_of(sample)
        # Separate examples end in their ground, and shapes on a blank background in their walls.
        walled = 2 * survey.by_blank[survey.buried == 0].sum() > survey.by_blank.sum()
        if walled and sample.blank is not None and settings.blank_is_tile is None:
            message = "The sample's blanks were read as a tile, since its shapes need them."
            yield "blank_is_tile", 1, [Note("blank-is-tile", message, (sample.blank.name,))]
    if kinds & {"ground", "frame"} and not settings.ground:
        message = "The sample's border was not kept, since it made results unlike the sample."
        yield "find_edges", 0, [Note("open-edge", message)]


def _distance(model: Model, level: Model, seed: int) -> float:
    """Of one small content from the samples of `level`, whose first tiles are the same."""
    from qollapse.engine.generation import warm_up
    from qollapse.engine.jobs import Job
    from qollapse.engine.relaxing import Request
    from qollapse.search.drafting import drafted
    from qollapse.search.polishing import polished

    assert level.learned is not None
    grid, run = level.learned.samples[0], Run()
    size = [min(sides) for sides in zip(grid.size, _TRIAL, strict=False)]
    problem = Request(Job(model, Region(size, layout=grid.layout), seed=seed)).problem
    warm_up()
    run.start_clock(_SECONDS)
    try:
        cells = polished(drafted(problem, seed, run, None), run).cells
    except (ImpossibleError, NotFoundError):
        return 1.0
    image = image_of(problem.topology, model, cells)
    return yardstick_for(level, image).scores(image).distance or 0.0
