"""What holds for every reader: limits, and mangled files."""

import json
import os
import re
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qollapse
from qollapse.formats.gathering import gather
from qollapse.formats.model_file import model_text
from qollapse.formats.reading import read_files
from qollapse.formats.saving import save
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, TooLargeError
from qollapse.v1.generator_pb2 import Reading
from qollapse.wire.models import model_hash
from tests.support import ldtk
from tests.support.data import ROOT
from tests.support.samples import TILE_SET, atlas, csv_layer, png, read, tmx

EXAMPLES = int(os.environ.get("QOLLAPSE_FUZZ_EXAMPLES", "60"))
WORDS = [
    *(b"", b"0", b"-1", b"1e999", b"NaN", b"0.5", b"4294967296", b"99999", b"x", b"null", b"true"),
    *(b"[]", b"{}", b'""', b'"a"', b"[[1]]", b"\\ud800", b"\\u0000", b"\xff", b"../a", b"\xc2\xb2"),
]
THINGS = (
    '<objectgroup name="b"><object id="1" type="c" gid="2" x="0" y="4" width="4" height="4"/>'
    '<object x="5" y="1"><polygon points="0,0 1,1"/><properties><property name="d" type="list">'
    '<item type="int" value="1"/></property></properties></object></objectgroup>'
)


@cache
def clean_files():
    hexagons = 'orientation="hexagonal" hexsidelength="2" staggeraxis="x" staggerindex="even"'
    layers = csv_layer([[1, 2, 3], [4, 0, 1]]) + csv_layer([[0, 0, 4], [0, 0, 0]], "Top")
    files = {
        "atlas.png": png(atlas()),
        "sample.png": png(np.eye(4) * 255),
        "plain.tsx": f"<tileset {TILE_SET}".encode(),
        "map.tmx": tmx(layers, tile_sets='<tileset firstgid="1" source="plain.tsx"/>').encode(),
        "hexagons.tmx": tmx(layers, shape=hexagons).encode(),
        "sample.csv": b'Title\n"a";b;\nb;a;c\n',
        "level.txt": b"Title\n####\n#. #\n\n####\n#..#\n",
        "words.txt": b"sea sea sand\nsea sand sand\n",
        "game.ldtk": ldtk.project(ldtk.level("A", 1, [[1, 0]], [[[(1, 1)], []]]))
        .replace(" ", "")
        .encode(),
        "objects.tmx": tmx(f'<group name="a">{layers}{THINGS}</group>').encode(),
        "model.json": (ROOT / "tests" / "fixtures" / "v1" / "model.json").read_bytes(),
        "learned.json": model_text(
            read("a.tmx", tmx(layers), {"atlas.png": png(atlas())})
        ).encode(),
        "set.xml": b'<set unique="0"><tiles><tile name="atlas" symmetry="L" weight="1"/></tiles>'
        b'<neighbors><neighbor left="atlas 1" right="atlas"/></neighbors></set>',
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, preset in {"map.tmj": "checkerboard", "scene.vox": "skyline"}.items():
            size = (2, 2, 2)[: 2 + (preset == "skyline")]
            qollapse.generate(preset, size=size, seed=1).save(Path(folder, name))
        return files | {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@st.composite
def mangled(draw, data):
    for _ in range(draw(st.integers(1, 2))):
        how = draw(st.sampled_from(["word", "word", "word", "bytes", "cut"]))
        words = list(re.finditer(rb'[\w.#]+|"[\w.#]*"|\[[^][]*\]|\{[^{}]*\}', data[:4000]))
        words += re.finditer(rb"[\w.]+", data[:4000])
        if how == "word" and words:
            start, end = draw(st.sampled_from(words)).span()
            data = data[:start] + draw(st.sampled_from(WORDS)) + data[end:]
        else:
            start, noise = draw(st.integers(0, min(len(data), 300))), draw(st.binary(max_size=4))
            data = data[:start] + (noise + data[start + len(noise) :] if how == "bytes" else b"")
    return data


@pytest.mark.parametrize(
    "name",
    [
        *("model.json", "learned.json", "set.xml", "sample.png", "sample.csv", "scene.vox"),
        *("map.tmx", "map.tmj", "hexagons.tmx", "plain.tsx", "atlas.png"),
        *("level.txt", "words.txt", "game.ldtk", "objects.tmx"),
    ],
)
@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_a_mangled_file_gives_a_model_that_can_be_written_or_our_error(name, data):
    files = clean_files() | {name: data.draw(mangled(clean_files()[name]))}
    with tempfile.TemporaryDirectory() as folder, suppress(BadInputError):
        for each, contents in files.items():
            Path(folder, each).write_bytes(contents)
        path = Path(folder, "map.tmx" if name in ("plain.tsx", "atlas.png") else name)
        model = read_files(gather([path]), Reading())
        assert len(model_hash(model)) == 64
        size = (2, 1, 1)[: model.geometry.dimensions]
        content = Content(model.names, size, np.array([0, len(model.tiles) - 1], np.int32), True)
        for extension in ("png", "tmx", "tmj", "vox", "csv", "txt", "ldtk"):
            with suppress(BadInputError):
                save(content, model, Path(folder, f"out.{extension}"), sources=[path])


@pytest.mark.parametrize(
    ("limit", "name", "data"),
    [
        ("CELLS", "a.csv", "a,b,c\n" * 3),
        ("CELLS", "a.png", png(np.eye(3))),
        ("CELLS", "a.tmx", tmx(csv_layer([[1] * 9]), (9, 1))),
        ("TILES", "a.csv", ",".join("abcdefghi")),
        ("TILES", "a.json", json.dumps({"tiles": [{"name": each} for each in "abcdefghi"]})),
        (
            "TILES",
            "a.xml",
            '<set><tiles><tile name="a" symmetry="F"/><tile name="b"/></tiles></set>',
        ),
        ("RULES", "a.json", json.dumps({"tiles": [{"name": "a"}], "rules": [{"tile": "a"}] * 9})),
        ("PATTERNS", "a.png", png(np.diag([0, 50, 100, 200]))),
        ("NESTING", "a.json", "[" * 9 + "]" * 9),
        ("NESTING", "a.tmx", tmx("<group>" * 9 + "</group>" * 9)),
        ("DECOMPRESSED_BYTES", "a.tmx", tmx(csv_layer([[1] * 3] * 2))),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_limit_refuses_and_says_how_to_raise_it(limit, name, data, monkeypatch):
    monkeypatch.setenv(f"QOLLAPSE_MAX_{limit}", "8")
    with pytest.raises(TooLargeError, match=f"QOLLAPSE_MAX_{limit}"):
        read(name, data)


def test_too_many_samples_are_refused():
    with pytest.raises(TooLargeError, match="1,025 samples"):
        qollapse.learn(*[[["a"]]] * 1025)


@pytest.mark.parametrize("data", ["[" * 100_000, "<a>" * 100_000], ids=["json", "xml"])
def test_endless_nesting_is_refused(data):
    with pytest.raises(TooLargeError, match="nesting"):
        read("a.tmx", data)


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["gone.png"], {}, "no such file"),
        (["."], {}, "is not a file"),
        (["plain.tsx"], {}, "Draw a sample map with this tile set"),
        (["sample.csv", "sample.png"], {}, "need one format"),
        (["model.json", "learned.json"], {}, "stands alone"),
        (["set.xml"], {"symmetry": 2}, '"symmetry" is for samples'),
        (["set.xml"], {"subset": "few"}, 'unknown subset "few"'),
    ],
)
def test_files_and_options_that_do_not_go_together_are_explained(names, options, message, tmp_path):
    for name, data in clean_files().items():
        (tmp_path / name).write_bytes(data)
    with pytest.raises(BadInputError, match=message):
        qollapse.load(*(tmp_path / name for name in names), **options)
