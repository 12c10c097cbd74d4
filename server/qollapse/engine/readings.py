"""Where the first reading of a sample gives a poor result, try the others and keep the best."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from qollapse.engine.scores import POOR, image_of, yardstick_for
from qollapse.engine.things import with_supports
from qollapse.learning.edges import has_tight_frame
from qollapse.learning.lessons import LARGEST_PART, Lesson
from qollapse.learning.parts import largest_part
from qollapse.learning.survey import survey_of
from qollapse.model.errors import BadInputError, ImpossibleError, NotFoundError
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.region import Region
from qollapse.model.run import Run, heed, uncounted

_TRIAL = (8, 32)
"""The least and largest side of a trial. The latter has room for a few houses."""
_BETTER = 0.1
"""Seeds alone differ by half as much."""
_MOST_STEPS = 3000
"""Of a few milliseconds each. Only rules that can hardly be solved at all take so many."""


class _Trial(Run):
    """It ends after an amount of work, so that every machine chooses the same reading."""

    _steps = 0

    def check(self) -> None:
        heed()
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise NotFoundError("the trial found no result.")


def best_reading(model: Model, lesson: Lesson) -> Model:
    """Each is measured against the level as it was drawn, with its blanks counted as a tile."""
    model = with_supports(model, lesson)
    assert model.learned is not None
    width, height, *depth = model.learned.samples[0].size
    # Flat windows say little of shapes that stand.
    if model.patterns is not None or min(width, height) < _TRIAL[0] or depth > [1]:
        return model
    if _lacks_its_frame(model, lesson):
        model = _with(model, lesson, "tight_frame", 1)
    for option, value, note in _other_readings(model, lesson):
        if (first := _distance(model)) > POOR:
            with suppress(BadInputError):
                other = _with(model, lesson, option, value)
                if _distance(other) < first - _BETTER:
                    model = replace(other, notes=(*other.notes, note))
    # Parts that share no tile never meet in a result, so any seed may give only the wrong one.
    joined = {"blank-is-tile", "loosened"} & {note.kind for note in model.notes}
    settings = lesson.settings
    if joined or settings.blank_is_tile or settings.infer_pairs or settings.symmetry > 1:
        return model
    return (
        model
        if largest_part(lesson.sample) is lesson.sample
        else _with(model, lesson, LARGEST_PART, 1)
    )


def _with(model: Model, lesson: Lesson, option: str, value: int) -> Model:
    assert model.learned is not None
    return lesson.model({**model.learned.chosen, option: value})


def _lacks_its_frame(model: Model, lesson: Lesson) -> bool:
    settings, kinds = lesson.settings, {note.kind for note in model.notes}
    looks = settings.find_edges and not settings.periodic and not settings.ground
    if not looks or kinds & {"ground", "frame"}:
        return False
    return has_tight_frame(lesson.sample, survey_of(lesson.sample))


def _other_readings(model: Model, lesson: Lesson) -> Iterator[tuple[str, int, Note]]:
    """Options that the user left open."""
    sample, settings, kinds = lesson.sample, lesson.settings, {note.kind for note in model.notes}
    if "blank-is-tile" not in kinds and settings.blank_is_tile is None and sample.blank:
        survey = survey_of(sample)
        # Separate examples end in their ground, and shapes on a blank background in their walls.
        if 2 * survey.by_blank[survey.buried == 0].sum() > survey.by_blank.sum():
            message = (
                "The sample's blanks were read as a tile, since its shapes need them. "
                "To turn that off, pass --no-blank-is-tile."
            )
            yield "blank_is_tile", 1, Note("blank-is-tile", message, (sample.blank.name,))
    if kinds & {"ground", "frame"} and not settings.ground:
        message = (
            "The sample's border was not kept, since it made results unlike the sample. "
            "To ask for one, pass --border."
        )
        yield "find_edges", 0, Note("open-edge", message)


def _distance(model: Model) -> float:
    """Of one small content."""
    with uncounted() as run:
        from qollapse.engine.generation import warm_up
        from qollapse.engine.jobs import Job
        from qollapse.engine.relaxing import Request
        from qollapse.search.drafting import drafts
        from qollapse.search.polishing import polished

        warm_up(run)
    assert model.learned is not None
    grid = model.learned.samples[0]
    size = [min(side, _TRIAL[1]) for side in grid.size]
    problem = Request(Job(model, Region(size, layout=grid.layout), seed=0)).problem
    try:
        cells = polished(next(drafts(problem, 0, _Trial(), None)), Run()).cells
    except (ImpossibleError, NotFoundError):
        heed()  # The request's own time limit says nothing about a reading.
        return 1.0
    image = image_of(problem.topology, model, cells)
    return yardstick_for(model, image).scores(image).distance or 0.0
