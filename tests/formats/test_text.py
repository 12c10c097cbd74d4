"""Each text format, as different editors save it."""

import pytest

from qollapse.model.errors import BadInputError
from qollapse.wire.models import model_hash
from tests.support import ldtk
from tests.support.samples import csv_layer, read, tmx

FILES = {
    "a.json": '{"tiles": [\n{"name": "é"}],\n"rules": [{"tile": "é"}]}',
    "a.xml": '<set><tiles>\n<tile name="é" symmetry="L"/></tiles>\n</set>',
    "a.tmx": tmx(csv_layer([[1, 2, 3], [3, 2, 1]], "é")),
    "a.tmj": '{"tilewidth": 4, "tileheight": 4,\n"layers": [\n'
    '{"name": "é", "width": 1, "height": 1, "data": [1]}]}',
    "a.csv": "é,b\nb,é\n",
    "a.ldtk": ldtk.project(ldtk.level("e", 1, [[1, 2]])).replace('"e"', '"é"'),
    "a.txt": "éb\nbé\n",
}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", FILES)
def test_any_unicode_and_line_ending_gives_the_same_model(name, encoding, ending):
    saved = FILES[name].replace("\n", ending).encode(encoding)
    other = read(name[:2] + name[2:].upper(), saved)
    assert other.names == read(name, FILES[name]).names
    assert model_hash(other) == model_hash(read(name, FILES[name]))


@pytest.mark.parametrize("name", FILES)
def test_a_legacy_code_page_is_read_with_a_note(name):
    model = read(name, FILES[name].encode("cp1252"))
    plain = read(name, FILES[name])
    assert (model.names, model.metadata) == (plain.names, plain.metadata)
    assert (model.notes[0].kind, model.notes[0].details["encoding"]) == ("code-page", "cp1252")


@pytest.mark.parametrize(("page", "tile"), [("cp1251", "вода"), ("cp932", "草原")])
def test_the_systems_own_code_page_comes_first(page, tile, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: page)
    assert read("a.csv", f"a,{tile}\n{tile},a".encode(page)).names == ("a", tile)


def test_damaged_utf8_is_not_taken_for_a_code_page():
    with pytest.raises(BadInputError, match=r"line 2 is not UTF-8.*0xE9"):
        read("a.csv", "é,è\n".encode() + b"a,\xe9\n")


def test_xml_may_declare_its_code_page_and_use_capitals():
    text = '<?xml version="1.0" encoding="Shift_JIS"?>'
    text += '<SET><Tiles><Tile NAME="草" symmetry="i"/></Tiles></SET>'
    assert read("a.xml", text.encode("shift_jis")).names == ("草 0", "草 1")
