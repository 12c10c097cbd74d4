import os
import random
import secrets

import pytest
from hypothesis import HealthCheck, settings

from tests.support.data import DATA, needs_data
from tests.support.processes import running_sidecar

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def sidecar():
    with running_sidecar() as running:
        yield running


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Blender's test modules can't import the mark, so they ask for the fixture `data`."""
    for item in items:
        if "data" in item.fixturenames and item.path.parent.name == "blender":
            item.add_marker(needs_data)


@pytest.fixture(scope="session", autouse=True)
def _own_state_folder(tmp_path_factory):
    """Tests leave no records of their files among the user's."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


def pytest_runtest_setup(item):
    if item.get_closest_marker("data") and not DATA.is_dir():
        pytest.skip("../shared/data is not there")
    # A call in this process that gives no seed draws the same one in every run.
    secrets.randbits = random.Random(item.name).getrandbits


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


def _fail_if_skipped(report):
    """Where everything is installed, as in CI, a skip is a failure."""
    if report.skipped and os.environ.get("QOLLAPSE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped, but QOLLAPSE_NO_SKIPS is set: {report.longrepr}"
    return report
