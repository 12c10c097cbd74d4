"""Saved games hold seeds, so these worlds may never change, and nor may how samples are read."""

import pytest

from qollapse.cli.main import run
from tests.support.data import needs_data
from tests.support.golden_worlds import DIGESTS, REAL_WORLDS, WORLDS, arguments, digest


@pytest.mark.parametrize(
    "name", [*WORLDS, *(pytest.param(name, marks=needs_data) for name in REAL_WORLDS)]
)
def test_a_world_never_changes(name, capsys):
    assert run(arguments(name)) == 0
    assert digest(capsys.readouterr().out) == DIGESTS[name]
