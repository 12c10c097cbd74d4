"""The model that worlds of version 2 learn from the same samples."""

from dataclasses import replace

from qollapse.formats.tiled.stamps import stamped
from qollapse.learning.first_reading import with_edits
from qollapse.learning.learner import without_unseen_tiles
from qollapse.learning.lessons import lesson_of
from qollapse.model.errors import located
from qollapse.model.memory import kept
from qollapse.model.model import Model


@kept
def second_reading(model: Model) -> Model:
    """It has objects in its tiles, and no option that was chosen by trying it."""
    if model.learned is None or not model.learned.drawn:
        return model
    with located('"learned"'):
        lesson = lesson_of(model)
        drawn = replace(lesson.sample, entities=model.learned.entities)
        if (sample := stamped(drawn)) is drawn and not model.learned.chosen:
            return model
        sample = without_unseen_tiles(replace(sample, entities=()), lesson.settings)
        return with_edits(replace(lesson, sample=sample).model(), model)
