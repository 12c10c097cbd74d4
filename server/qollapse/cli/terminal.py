"""A result in words and characters, for a terminal."""

import string
from pathlib import Path
from typing import TYPE_CHECKING

from qollapse.cli.output import show, show_json, tell, tell_note
from qollapse.model.errors import quote

if TYPE_CHECKING:
    from qollapse.api.result import Result

_SIGNS = string.ascii_letters + string.digits + "#%&*+=@~^$<>/|:;!"


def show_result(
    result: "Result", path: Path | None, json: bool, caption: str, told: set[str]
) -> None:
    """`told` holds the notes of the results before it, which are not told again."""
    if json:
        show_json(result.as_json())
        return
    show(str(path) if path else as_text(result))
    tell(caption)
    for note in result.notes:
        if note.message not in told:
            told.add(note.message)
            tell_note(note)


def summary(result: "Result") -> str:
    stats = result.stats
    parts = [
        f"{'x'.join(map(str, result.size))} by {result.method}" + _measured_on(result),
        f"seed {result.seed}" + (f" (number {result.index + 1})" if result.index else ""),
        f"{stats.milliseconds:.1f} ms",
    ]
    if stats.circuits:
        parts.append(f"{counted(stats.circuits, 'circuit')} of up to {stats.max_qubits} qubits")
    if stats.repaired_cells:
        parts.append(f"{counted(stats.repaired_cells, 'cell')} repaired classically")
    if result.flipped_edges:
        parts.append(f"{counted(len(result.flipped_edges), 'edge')} flipped")
    if not result.valid:
        parts.append(f"invalid at {counted(len(result.violations), 'cell')}")
    return ", ".join(parts)


def _measured_on(result: "Result") -> str:
    used = ", ".join(dict.fromkeys(job.backend for job in result.provenance))
    if result.backend.startswith("bank"):
        return f" from a bank that was measured on {used}" if used else " from a bank"
    return f" on {used or result.backend}" if result.backend else ""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def as_text(result: "Result") -> str:
    """A character for each cell, level by level, and what the characters stand for."""
    import numpy as np

    used = [int(tile) for tile in np.unique(result.cells) if tile >= 0]
    signs = _signs({tile: result.tiles[tile] for tile in used})
    width = max(map(len, signs.values()), default=1)
    shown = {tile: sign.rjust(width) for tile, sign in (signs | {-1: "", -2: "?"}).items()}
    levels = result.cells.reshape((1, 1, *result.cells.shape)[-3:])
    lines = []
    for z, level in enumerate(levels):
        if len(levels) > 1:
            lines.append(f"z = {z}")
        for y, row in enumerate(level.tolist()):
            lines.append(
                (" " * _indent(result, y) + " ".join(map(shown.__getitem__, row))).rstrip()
            )
    legend = (f"{sign} {quote(result.tiles[tile])}" for tile, sign in signs.items())
    return "\n".join([*lines, "", "  ".join(legend)])


def _signs(names: dict[int, str]) -> dict[int, str]:
    """A letter of each tile's name while there is one to spare."""
    if len(names) > len(_SIGNS):
        return {tile: str(tile) for tile in names}
    signs: dict[int, str] = {}
    for tile, name in names.items():
        wishes = name[:1] + name[:1].swapcase() + name[1:] + _SIGNS
        signs[tile] = next(c for c in wishes if c in _SIGNS and c not in signs.values())
    return signs


def _indent(result: "Result", y: int) -> int:
    if result.layout.endswith("rows"):
        return (y + (result.layout == "even-rows")) % 2
    return y if (result.lattice, result.layout) == ("hex", "plain") else 0
