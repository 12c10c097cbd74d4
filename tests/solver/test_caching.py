"""The cache of compiled kernels, with a small kernel of its own in a process of its own."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import sys
from pathlib import Path
from qollapse.solver import caching
from qollapse.solver.kernels.compiling import entry

caching._roots[:0] = map(Path, sys.argv[1:])

@entry
def twice(number):
    return 2 * number

print(twice(21), "loaded" if twice.stats.cache_hits else "compiled")
"""


@pytest.fixture
def started(tmp_path):
    (tmp_path / "twice.py").write_text(SCRIPT)

    def start(*bundled):
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, tmp_path / "twice.py", *bundled]
        return subprocess.check_output(command, env=variables, text=True).strip()

    return start


def test_a_damaged_file_is_compiled_again(started, tmp_path):
    assert started() == "42 compiled"
    for pattern, share in (("*.nbi", 0), ("*.nbi", 0.5), ("*.nbc", 0), ("*.nbc", 0.5)):
        (file,) = (tmp_path / "cache").rglob(pattern)
        file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
        assert started() == "42 compiled"
    assert started() == "42 loaded"


def test_a_bundle_that_cannot_be_written_falls_back_to_the_users_cache(started, tmp_path):
    unwritable = tmp_path / "twice.py" / "compiled"
    assert [started(unwritable), started(unwritable)] == ["42 compiled", "42 loaded"]
