"""Of the drafts for one content, the one to keep."""

from dataclasses import replace

import numpy as np

from qollapse.model.content import Draft
from qollapse.model.errors import NotFoundError
from qollapse.model.run import Run
from qollapse.model.terms import Stage
from qollapse.search.work import Work


class Choice:
    """Terms are ranked before flaws. A draft that misses a binding term is never kept."""

    def __init__(self, stage: Stage, run: Run) -> None:
        self._stage, self._run = stage, run
        self._ranked: list[tuple[list[float], Draft]] = []
        self._failure = NotFoundError("no result was found.")

    def settles_on(self, draft: Draft) -> bool:
        """Whether no further draft is needed."""
        missed = [(term, far) for term in self._stage.terms if (far := term.distance(draft.cells))]
        notes = [term.note(draft.cells) for term, _ in missed]
        try:
            for note in (
                note for note, (term, _) in zip(notes, missed, strict=True) if term.binding
            ):
                raise NotFoundError(note.message, note.at, note.tiles, note.details)
            noted = replace(draft, notes=[*draft.notes, *notes]) if notes else draft
            populated = self._stage.populate(noted)
        except NotFoundError as error:
            self._run.check()
            self._failure = error
            return False
        far = {term: distance for term, distance in missed if term.redraws}
        flaw, tries = (draft.flaw, draft.tries) if isinstance(draft, Work) else (0, 1)
        self._ranked.append(([*(far.get(term, 0) for term in self._stage.terms), flaw], populated))
        *terms, flaw = min(rank for rank, _ in self._ranked)
        return not any(terms) and (not flaw or len(self._ranked) >= tries)

    def populated(self) -> Draft:
        """The best, with its entities, in the user's own tiles."""
        if not self._ranked:
            raise self._failure
        _, draft = min(self._ranked, key=lambda each: each[0])
        if (tile_of := self._stage.tile_of) is None:
            return draft
        return replace(draft, cells=np.append(tile_of, [-2, -1]).astype(np.int32)[draft.cells])
