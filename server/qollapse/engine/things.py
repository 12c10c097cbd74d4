"""What stands as one thing in a sample comes whole, and with what holds it up."""

from dataclasses import replace

import numpy as np

from qollapse.blueprint import slicing
from qollapse.learning.lessons import Lesson
from qollapse.learning.things import things_of
from qollapse.model.model import Model
from qollapse.model.task import Task
from qollapse.model.terms import HardTerm, Stage
from qollapse.search.standing import Standing, solid_and_held
from qollapse.search.whole_things import OnceEach, Uncut


def with_supports(model: Model, lesson: Lesson) -> Model:
    """Without the blank margin on sides that hold things up, such as a ceiling with chains."""
    if not model.learned or all(note.kind != "margin" for note in model.notes):
        return model
    other = lesson.model({**model.learned.chosen, "hanging": 1})
    return other if other.learned and other.learned.samples != model.learned.samples else model


def understand(stage: Stage, task: Task, mends: bool) -> Stage:
    """These are larger shapes, so a likeness of 0 leaves them to chance."""
    model, problem = task.problem.model, stage.problem
    if not mends or not model.learned or task.options.likeness == 0 or problem.topology.graph:
        return stage
    # A stroke changes only the cells near it, and costs only those.
    if problem.controls.revises:
        return stage
    if stage.tile_of is None and not stage.terms and slicing.can_slice(problem):
        stage = replace(stage, drafts=slicing.sliced)
    tile_of = (
        np.arange(len(model.tiles), dtype=np.int32) if stage.tile_of is None else stage.tile_of
    )
    terms: list[HardTerm] = []
    # A sketch may well ask for an island in the sky.
    if not problem.controls.sketch and (tiles := solid_and_held(model)):
        terms.append(Standing(problem, *(each[tile_of] for each in tiles)))
    things, edges = things_of(model), model.learned.options.get("find_edges", True)
    if things and edges and not problem.controls.sketch:
        terms.append(Uncut(problem, things, tile_of))
    if things and len(things.markers):
        terms.append(OnceEach(problem, model, things, tile_of))
    return replace(stage, terms=[*stage.terms, *terms])
