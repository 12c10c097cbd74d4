"""The real inputs and right answers that lie beside the checkout."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.data
"""Marks a test that reads DATA, which skips where that is missing. CI hides DATA from the rest."""


def cases(folder):
    """The rows of a folder's cases.json, as parameters; one skipped row if the data is missing."""
    if not DATA.is_dir():
        return [pytest.param(None, marks=needs_data)]
    rows = json.loads((DATA / folder / "cases.json").read_text())
    return [
        pytest.param(row, id=row.get("name") or f"{index}-{row['file']}")
        for index, row in enumerate(rows)
    ]
