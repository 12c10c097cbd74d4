"""Learn a sample, and choose what the user left open: blanks, margin, edges and layers.

Each choice departs from the plain reading only where that is of no use, and leaves a note. Worlds
of version 2 rest on these choices, so they never change: `engine.readings` improves on them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.learning import blanks, edges, turning
from qollapse.learning.layers import layered, uncut_edges
from qollapse.learning.learner import learn, moves_of, without_unseen_tiles
from qollapse.learning.pairs import damped_rules, seen_pairs
from qollapse.learning.sample import Sample, Settings
from qollapse.learning.survey import Survey, drawn_grids, survey_of
from qollapse.learning.windows import tile_counts, tile_images
from qollapse.model.constraints.local import Border
from qollapse.model.errors import TooLargeError
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.tiles import Rule

_FREE_EDGES = "To turn that off, pass --no-ground."


def learn_well(
    sample: Sample, settings: Settings, name: str = "", size: Sequence[int] = ()
) -> Model:
    """As `learn`, with those choices."""
    if not any(drawn_grids(sample)):
        return learn(sample, settings, name, size)
    size = size or sample.size(next(drawn_grids(sample)))
    chosen, settings = _turned(sample, settings)
    chosen, survey, blank = _outlined(chosen, settings)
    chosen, rules, alike = _with_layers(chosen, survey, settings)
    if not rules:
        chosen, rules = _loosened(chosen, survey, settings)
    model = learn(chosen, settings, name, size, rules)
    if alike and model.learned:
        model = replace(model, learned=replace(model.learned, alike=alike))
        survey = survey_of(chosen)
    return _with_edges(model, chosen, survey, settings, blank)


def _turned(sample: Sample, settings: Settings) -> tuple[Sample, Settings]:
    if settings.symmetry == 1:
        return sample, settings
    kept = len(sample.tiles)
    if sample.turning:
        sample, settings = turning.with_turning_tiles(sample, settings)
    if any(tile.counterparts for tile in sample.tiles):
        plain = turning.with_plain_fills(sample, survey_of(sample))
        sample = without_unseen_tiles(plain, settings, kept)
    if settings.unmirrored:
        turns = str(len(moves_of(sample, settings)))
        message = (
            f"The tiles have no mirror images, so the sample was learned in {turns} of its turns."
        )
        sample = _noted(sample, Note("unmirrored", message, details={"turns": turns}))
    return sample, settings


def _outlined(sample: Sample, settings: Settings) -> tuple[Sample, Survey, int | None]:
    """The sample with its blanks and margin, and the blank tile if it has one."""
    survey = survey_of(sample)
    if sample.blank is None or settings.blank_is_tile is False:
        return sample, survey, None
    name = sample.blank.name
    if survey.blanks:
        pairs, _ = seen_pairs(sample, settings, moves_of(sample, settings))
        reason = "" if settings.blank_is_tile else blanks.why_blanks_count(sample, survey, pairs)
        if reason:
            message = (
                f"The sample's blanks were read as a tile, since {reason}. "
                "To turn that off, pass --no-blank-is-tile."
            )
            sample = _noted(sample, Note("blank-is-tile", message, (name,)))
        elif not settings.blank_is_tile:
            return sample, survey, None
    elif sample.lattice.dimensions == 3 or all(tile.name != name for tile in sample.tiles):
        return sample, survey, None
    sample, blank = blanks.with_blank_tile(sample)
    survey = survey_of(sample)
    if settings.periodic:
        return sample, survey, blank
    grounded = settings.ground and edges.can_stand(sample)
    side_view = grounded or edges.is_side_view(sample, survey, blank)
    sides = blanks.open_sides(sample, survey, blank, side_view)
    if settings.hanging:
        sides = [side for side in sides if not blanks.holds_up(sample, survey, blank, side)]
    if sides:
        sample = blanks.with_margin(sample, blank, sides, max(1, settings.pattern_size - 1))
        message = (
            f"Put a blank margin to the {_listed(sides)} of the sample, so that its shapes "
            "come out closed."
        )
        sample = _noted(
            sample, Note("margin", message, (name,), details={"sides": ",".join(sides)})
        )
        survey = survey_of(sample)
    return sample, survey, blank


def _with_layers(
    sample: Sample, survey: Survey, settings: Settings
) -> tuple[Sample, list[Rule], list[int]]:
    """The sample with new stacks among its tiles, their rules, and which tiles are alike."""
    if not sample.blank_layer or settings.pattern_size != 1:
        return sample, [], []
    moves = moves_of(sample, settings)
    counts = tile_counts(sample, moves)
    if (layers := layered(sample, survey, counts)) is None:
        return sample, [], []
    shown, forbidden = seen_pairs(sample, settings, moves)
    layers = layers.fitting(shown & ~forbidden)
    allowed = layers.pairs(shown & ~forbidden)
    allowed[:, : len(counts), : len(counts)] &= ~forbidden
    message = "Objects on upper layers may stand on any ground of the kind that they were drawn on."
    note = Note("layers", message, details={"stacks": str(len(layers.weights))})
    grown = _noted(replace(sample, tiles=layers.tiles), note)
    try:
        rules = damped_rules(grown, allowed, np.append(counts, layers.weights))
    except TooLargeError:
        return sample, [], []
    return grown, rules, layers.like.tolist()


def _loosened(sample: Sample, survey: Survey, settings: Settings) -> tuple[Sample, list[Rule]]:
    if not (settings.loosen and settings.pattern_size == 1 and turning.is_sparse(sample, survey)):
        return sample, []
    message = (
        "The sample is small for its many tiles, so sides that it uses alike may also "
        "meet, as all ends of roads do. To keep to the pairs that you drew, pass --symmetry 1."
    )
    rules = damped_rules(sample, turning.loosened_pairs(sample, survey, settings), survey.counts)
    return _noted(sample, Note("loosened", message)), rules


def _with_edges(
    model: Model, sample: Sample, survey: Survey, settings: Settings, blank: int | None
) -> Model:
    """Patterns hold larger shapes together by themselves, so they are only kept closed."""
    moves = moves_of(sample, settings)
    upright = sample.lattice.dimensions == 3 or all(move.turns == 0 for move in moves)
    finding = settings.find_edges and not settings.periodic
    held = edges.blank_edges(survey, blank) if finding and blank is not None else {}
    finding = finding and not settings.ground and model.patterns is None
    side_view = finding and upright and edges.is_side_view(sample, survey, blank)
    if finding:
        held |= edges.drawn_edges(sample, survey, held, side_view, settings.tight_frame)
    if side_view or (settings.ground and model.rules and upright and edges.can_stand(sample)):
        drawn = survey.at_end(edges.down_and_up(sample)[0])
        bottom = np.sum([np.bincount(tile_images(sample, m), drawn, len(drawn)) for m in moves], 0)
        if bottom.any():
            model = replace(model, rules=edges.with_ground_weights(sample, model.rules, bottom))
    held = edges.under_moves(sample, held, moves)
    sides = [sample.lattice.directions[side] for side in held]
    kind, message = (
        ("ground", f"Kept the sample's ground at the bottom and its sky at the top. {_FREE_EDGES}")
        if side_view
        else ("frame", f"Kept the sample's border to the {_listed(sides)}. {_FREE_EDGES}")
    )
    model = _holding(model, sample, held, kind, message)
    if settings.find_edges and not settings.periodic and sample.blank_layer and model.rules:
        uncut = edges.under_moves(sample, uncut_edges(sample, survey), moves)
        free = {
            side: tiles for side, tiles in uncut.items() if side not in held and not tiles.all()
        }
        message = f"Kept the map's edge from cutting trees and other objects. {_FREE_EDGES}"
        model = _holding(model, sample, free, "uncut", message)
    return model


def _holding(model: Model, sample: Sample, held: edges.Edges, kind: str, message: str) -> Model:
    assert model.learned is not None
    if not held:
        return model
    sides = [sample.lattice.directions[side] for side in held]
    borders = [
        Border([name for name, kept in zip(model.names, tiles, strict=True) if kept], [side])
        for side, tiles in zip(sides, held.values(), strict=True)
    ]
    note = Note(kind, message, details={"sides": ",".join(sides)})
    return replace(
        model,
        learned=replace(model.learned, edges=(*model.learned.edges, *borders)),
        notes=(*model.notes, note),
    )


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def _noted(sample: Sample, note: Note) -> Sample:
    return replace(sample, notes=(*sample.notes, note))
