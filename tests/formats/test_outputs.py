import pytest

from qollapse.formats import ledger
from qollapse.formats.files import noting_reads, read_whole
from qollapse.formats.outputs import Outputs
from qollapse.model.errors import BadInputError


@pytest.fixture
def state(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("state")
    monkeypatch.setattr(ledger, "user_state_path", lambda *_, **__: folder)
    return folder


def test_only_what_is_empty_or_ours_and_unchanged_is_replaced(tmp_path):
    path = tmp_path / "a"
    path.touch()
    Outputs().write({path: b"one"})
    Outputs().write({path: b"two"})
    assert list(tmp_path.iterdir()) == [path]
    path.write_bytes(b"owt")
    with pytest.raises(BadInputError, match=r"was changed since.*--overwrite"):
        Outputs().write({path: b"three"})
    assert path.read_bytes() == b"owt"
    Outputs(overwrite=True).write({path: b"three"})
    Outputs().write({path: b"four"})
    assert path.read_bytes() == b"four"


def test_a_copy_that_the_user_keeps_is_theirs_and_one_refusal_stops_all_files(tmp_path):
    Outputs().write({tmp_path / "a": b"one"})
    (tmp_path / "a").rename(tmp_path / "kept")
    with pytest.raises(BadInputError, match="is there already"):
        Outputs().write({tmp_path / "a": b"two", tmp_path / "kept": b"two"})
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"one"]


def test_a_file_that_was_read_is_an_input_under_any_name(tmp_path):
    Outputs().write({tmp_path / "a": b"one"})
    (tmp_path / "link").symlink_to("a")
    with noting_reads(), pytest.raises(BadInputError, match="is an input"):
        Outputs().write({tmp_path / "link": read_whole(tmp_path / "a") + b"!"})
    Outputs().check(tmp_path / "link")


@pytest.mark.parametrize("damage", [b"", b"[1]", b'{"digest": 1}', b"\xff"])
def test_a_damaged_record_makes_a_file_the_users(tmp_path, state, damage):
    Outputs().write({tmp_path / "a": b"one"})
    (record,) = (state / "written").iterdir()
    record.write_bytes(damage)
    with pytest.raises(BadInputError, match="--overwrite"):
        Outputs().check(tmp_path / "a")


def test_files_are_written_where_no_record_can_be(tmp_path, state):
    (state / "written").touch()
    Outputs().write({tmp_path / "a": b"one"})
    with pytest.raises(BadInputError, match="is there already"):
        Outputs().write({tmp_path / "a": b"two"})
    assert (tmp_path / "a").read_bytes() == b"one"


def test_records_of_deleted_files_are_swept(tmp_path, state, monkeypatch):
    Outputs().write({tmp_path / "a": b"one"})
    (tmp_path / "a").unlink()
    monkeypatch.setattr(ledger, "_TIDY_EVERY", 1)
    Outputs().write({tmp_path / "b": b"one"})
    assert len(list((state / "written").iterdir())) == 1


def test_a_folder_is_replaced_until_the_user_adds_to_it(tmp_path):
    folder = tmp_path / "bundle"
    for name in ("first", "second"):
        with Outputs().folder(folder) as new:
            (new / "deep").mkdir()
            (new / "deep" / name).write_text(name)
        (folder / "__pycache__").mkdir()
    assert [each.name for each in (folder / "deep").iterdir()] == ["second"]
    (folder / "deep" / "mine").write_text("mine")
    with pytest.raises(BadInputError, match="was changed since"):
        Outputs().check_folder(folder)
