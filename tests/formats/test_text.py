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
def test_a_code_page_is_refused_with_its_line(name):
    line = FILES[name][: FILES[name].index("é")].count("\n") + 1
    with pytest.raises(BadInputError, match=f"line {line} is not Unicode text. Save it as UTF-8"):
        read(name, FILES[name].encode("cp1252"))


def test_cyrillic_is_read_or_refused_and_never_garbled():
    assert read("a.csv", "a,вода\nвода,a").names == ("a", "вода")
    with pytest.raises(BadInputError, match="line 2 is not Unicode"):
        read("a.csv", "a,a\nвода,a".encode("cp1251"))


def test_xml_may_declare_its_code_page_and_use_capitals():
    text = '<?xml version="1.0" encoding="{}"?><SET><Tiles><Tile NAME="вода"/></Tiles></SET>'
    assert read("a.xml", text.format("windows-1251").encode("cp1251")).names == ("вода 0",)
    with pytest.raises(BadInputError, match="Save it as UTF-8"):
        read("a.xml", text.format("Shift_JIS").encode("shift_jis"))


@pytest.mark.parametrize(
    ("name", "data", "advice"),
    [
        ("a.tscn", '[gd_scene format=3]\n\n[node name="A"]\n', "install godot"),
        ("renamed.txt", '[gd_resource type="TileSet"]\n', "install godot"),
        ("a.blend", b"\x28\xb5\x2f\xfd\0\0", "install blender"),
        ("a.aseprite", b"\0\0\0\0\xe0\xa5", "as a PNG"),
        ("a.xlsx", b"PK\3\4", "CSV UTF-8"),
        ("a.txt", "{\\rtf1 ####}", "plain text"),
    ],
)
def test_a_known_kind_that_is_not_read_is_refused_with_what_to_do(name, data, advice):
    with pytest.raises(BadInputError, match=f"does not read.*{advice}"):
        read(name, data)


def test_an_error_in_an_editors_file_quotes_the_value_and_not_python():
    with pytest.raises(BadInputError) as error:
        read("a.tmx", FILES["a.tmx"].replace('tilewidth="4"', 'tilewidth="wide"', 1))
    assert "wide" in str(error.value)
    assert "int()" not in str(error.value)
