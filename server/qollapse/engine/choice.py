"""Of the drafts for one content, the one to keep."""

import itertools
from dataclasses import replace

import numpy as np

from qollapse.model.content import Draft
from qollapse.model.errors import NotFoundError
from qollapse.model.run import Run
from qollapse.model.terms import Stage


class Choice:
    """A draft that misses a binding term is never kept."""

    def __init__(self, stage: Stage, run: Run) -> None:
        self._stage, self._run = stage, run
        self._ranked: list[tuple[list[float], Draft]] = []
        self._failure = NotFoundError(
            "no result was found. Try another seed, or a longer time limit."
        )

    def settles_on(self, draft: Draft) -> bool:
        """Whether no further draft is needed."""
        terms, notes = self._stage.terms, list(draft.notes)
        distances = [term.distance(draft.cells) for term in terms]
        distances = [
            far and far * term.is_plain(draft.cells)
            for term, far in zip(terms, distances, strict=True)
        ]
        try:
            for term in itertools.compress(terms, distances):
                notes.append(note := term.note(draft.cells))
                if term.binding:
                    raise NotFoundError(note.message, note.at, note.tiles, note.details)
            populated = self._stage.populate(replace(draft, notes=notes) if terms else draft)
        except NotFoundError as error:
            self._run.check()
            self._failure = error
            return False
        misses = [far * term.redraws for term, far in zip(terms, distances, strict=True)]
        self._ranked.append((misses, populated))
        return not any(misses)

    def populated(self) -> Draft:
        """The best, with its entities, in the user's own tiles."""
        if not self._ranked:
            raise self._failure
        _, draft = min(self._ranked, key=lambda each: each[0])
        if (tile_of := self._stage.tile_of) is None:
            return draft
        return replace(draft, cells=np.append(tile_of, [-2, -1]).astype(np.int32)[draft.cells])
