import re

from tests.support.data import ROOT


def test_the_manual_lists_each_kind_of_note():
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "server").rglob("*.py"))
    kinds = set(re.findall(r'Note\(\s*"([a-z-]+)"', sources))
    listed = set(re.findall(r"`([a-z-]+)`", (ROOT / "docs" / "notes.md").read_text("utf-8")))
    assert kinds
    assert kinds - listed == set()
