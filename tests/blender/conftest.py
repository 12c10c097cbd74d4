import shutil

import pytest

from tests.blender import editors
from tests.support.data import DATA


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """Gives the settings folder of a flavour of Blender in which the extension is installed."""
    homes = {}

    def installed(flavour):
        if reason := editors.MISSING[flavour]:
            pytest.skip(reason)
        if flavour not in homes:
            folder = tmp_path_factory.mktemp(flavour) / "Zoë's settings"
            editors.install(flavour, folder)
            homes[flavour] = folder
        return homes[flavour]

    return installed


@pytest.fixture(scope="session", params=["blender", "bpy"])
def editor(request, home, sidecar):
    with editors.running(request.param, home(request.param), sidecar.grpc) as running:
        yield running


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    """Test modules cannot import this themselves, since Blender imports them too."""
    if DATA.resolve().is_relative_to(editors.WORKING_FOLDER):
        return DATA.resolve()
    # Where a confined Blender cannot see the data, it can still see the temporary folder.
    return shutil.copytree(DATA, tmp_path_factory.mktemp("visible") / "data")
