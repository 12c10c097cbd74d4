"""From the release zip to a city. Blender imports this module too, and has no pytest."""

from tests.blender.inside import addon, make, silent_address, volume


def city_from_a_reserved_port():
    with silent_address():
        assert volume(make("city", seed=1, size=(8, 8, 6))) > 0
    return addon("preferences").sidecar_command()[0]


def test_the_extension_starts_the_sidecar_inside_it_on_a_free_port(tmp_path, monkeypatch):
    import shutil
    import subprocess
    import zipfile

    import pytest

    from qollapse.install import blender_zip, packing
    from tests.blender.editors import BLENDER, MISSING, environment, running
    from tests.support.bundles import built

    if not BLENDER:
        pytest.skip(MISSING["blender"])
    monkeypatch.setattr(packing, "_COMPRESSION", zipfile.ZIP_STORED)
    path = blender_zip.build_zip(tmp_path, "linux-x64", built("linux-x64"))
    home = tmp_path / "Zoë's settings"
    home.mkdir()
    command = [BLENDER, "--command", "extension", "install-file", "-r", "user_default", "-e", path]
    subprocess.run(command, env=environment(home), cwd=tmp_path, check=True)
    with running("blender", home, "") as editor:
        assert editor.call(city_from_a_reserved_port).startswith(str(home))
    shutil.rmtree(tmp_path)
