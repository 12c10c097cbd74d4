import struct
import zlib

import numpy as np
import pytest
from PIL import Image

import qollapse
from qollapse.model.errors import BadInputError
from qollapse.wire.models import model_hash
from tests.support.samples import png, read

LEVELS = np.random.default_rng(1).integers(0, 4, (8, 8))
PASSES = [
    (0, 0, 8, 8),
    (4, 0, 8, 8),
    (0, 4, 4, 8),
    (2, 0, 4, 4),
    (0, 2, 2, 4),
    (1, 0, 2, 2),
    (0, 1, 1, 2),
]


def encoded(samples, bits, color_type, interlaced=False, size=(8, 8), **chunks):
    def chunk(kind, body):
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    def line(row):
        return b"\0" + np.packbits(row.reshape(-1, 1) >> np.arange(bits)[::-1] & 1).tobytes()

    parts = [samples[y::dy, x::dx] for x, y, dx, dy in PASSES] if interlaced else [samples]
    head = chunk(b"IHDR", struct.pack(">2I5B", *size, bits, color_type, 0, 0, interlaced))
    extra = b"".join(chunk(kind.encode(), body) for kind, body in chunks.items())
    data = zlib.compress(b"".join(line(row) for part in parts for row in part))
    return b"\x89PNG\r\n\x1a\n" + head + extra + chunk(b"IDAT", data) + chunk(b"IEND", b"")


@pytest.mark.parametrize("clear", [False, True])
@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize(
    ("color_type", "bits"),
    [(0, 2), (0, 4), (0, 8), (0, 16), (2, 8), (2, 16), (3, 2), (3, 8), (4, 8), (4, 16), (6, 16)],
)
def test_every_kind_of_png_gives_the_same_model(color_type, bits, interlaced, clear):
    step = (2**bits - 1) // 3
    opaque = np.where(clear & (LEVELS == 1), 0, 3)
    channels = [LEVELS] * (3 if color_type in (2, 6) else 1) + [opaque] * (color_type > 3)
    samples, chunks = np.dstack(channels) * (1 if color_type == 3 else step), {}
    if color_type == 3:
        chunks["PLTE"] = bytes(85 * level for level in range(4) for _ in range(3))
    if clear and color_type <= 3:
        chunks["tRNS"] = b"\xff\0" if color_type == 3 else struct.pack(">H", step) * len(channels)
    model = read("a.png", encoded(samples, bits, color_type, interlaced, **chunks))
    plain = read("a.png", png(np.dstack([LEVELS] * 3 + [opaque]) * 85))
    assert ("#00000000" if clear else "#555555") in model.names
    assert model_hash(model) == model_hash(plain)


def test_a_png_from_a_png_has_a_pixel_for_each_cell_and_keeps_its_alpha(tmp_path):
    pixels = np.array([(255, 0, 0, 128), (0, 0, 255, 255)])[np.indices((2, 2)).sum(axis=0) % 2]
    result = qollapse.generate(read("a.png", png(pixels)), size=(6, 4), pins={(0, 0): "#ff000080"})
    result.save(tmp_path / "out.png")
    assert (np.asarray(Image.open(tmp_path / "out.png")) == np.tile(pixels, (2, 3, 1))).all()


@pytest.mark.parametrize(("side", "colors"), [(300, 256), (30, 256), (34, 2), (200, 2)])
def test_a_photo_gets_advice(side, colors):
    noise = np.random.default_rng(1).integers(0, colors, (side, side, 3))
    with pytest.raises(BadInputError, match="Shrink a photo"):
        read("photo.png", png(noise))


def test_an_upscaled_drawing_is_read_at_its_own_size_unless_that_is_overruled():
    data = png(np.kron(LEVELS * 80, np.ones((4, 4))))
    model = read("sprite.png", data)
    assert model.patterns == read("sprite.png", png(LEVELS * 80)).patterns
    assert (model.notes[0].kind, model.notes[0].details["scale"]) == ("upscaled", "4")
    for options in ({"pattern_size": 2}, {"tile_size": [1]}):
        assert tuple(read("sprite.png", data, **options).learned.samples[0].size) == (32, 32)


def test_a_huge_image_is_refused_by_its_header():
    with pytest.raises(BadInputError, match=r"60000×60000 needs 14,400,000,000 bytes"):
        read("bomb.png", encoded(LEVELS, 8, 0, size=(60_000, 60_000)))
