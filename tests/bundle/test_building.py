import pytest

from qollapse.cli.main import run
from qollapse.formats.folders import replacing


@pytest.mark.parametrize(
    ("platform", "cause"),
    [("macos-x64", "Numba"), ("windows-arm64", "gRPC"), ("linux-x46", 'mean "linux-x64"')],
)
def test_no_bundle_is_built_that_cannot_work(platform, cause, tmp_path, capsys):
    assert run(["bundle", "--platform", platform, "-o", str(tmp_path / "bundle")]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("names", [["level.tmx"], ["bundle.json", "level.tmx"], ["python"]])
def test_a_folder_with_other_files_is_left_alone(names, tmp_path, capsys):
    for name in names:
        (tmp_path / name).touch()
    assert run(["bundle", "--platform", "linux-x64", "-o", str(tmp_path)]) == 2
    assert "Choose an empty folder" in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == names


def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path):
    folder = tmp_path / "folder"
    folder.mkdir()
    (folder / "old").touch()
    usual = folder.stat().st_mode
    with pytest.raises(KeyboardInterrupt), replacing(folder) as new:
        (new / "half").touch()
        raise KeyboardInterrupt
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["folder", "old"]
    with replacing(folder) as new:
        (new / "new").touch()
        # On Windows, an owner-only folder would pass its permissions on.
        assert new.parent.stat().st_mode == new.stat().st_mode == usual
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["folder", "new"]
