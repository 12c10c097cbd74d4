import itertools

import numpy as np
import pytest

import qollapse
from qollapse.model.content import Side
from qollapse.pictures.flips import FLIPPED
from tests.support.paper import STEPS
from tests.support.parities import parity_model

NOISY = {"method": "qwfc", "backend": "fake:kolkata", "seed": 1, "size": (3, 3)}


def cells_beside(side, lattice, width, height):
    (y, x), (east, south, _) = divmod(side.cell, width), STEPS[lattice][side.direction]
    inside = 0 <= x + east < width and 0 <= y + south < height
    return {side.cell, side.cell + east + width * south} if inside else {side.cell}


def test_repair_flips_the_fewest_edges_and_lists_them():
    kept, mended = (
        qollapse.sample("pipes", 150, on_invalid=p, **NOISY) for p in ("keep", "repair")
    )
    sides = [Side(c, d) for c in range(9) for d in STEPS["square"]]
    flips = {sum(1 << c for c in cells_beside(side, "square", 3, 3)) for side in sides}
    fewest = {0: 0}
    for count in range(1, 10):
        fewest = {a ^ b: count for a, b in itertools.product(fewest, flips)} | fewest
    counts = []
    for before, after in zip(kept, mended, strict=True):
        counts.append(len(after.flipped_edges))
        assert after.valid and counts[-1] == fewest[sum(1 << c for c in before.violations)]
        touched = {c for side in after.flipped_edges for c in cells_beside(side, "square", 3, 3)}
        changed = np.flatnonzero(before.cells != after.cells).tolist()
        assert sorted(touched) == changed == list(after.repaired)
        assert after.stats.repaired_cells == len(changed)
    assert min(counts) == 0 and max(counts) > 1


@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        ("pipes", {"size": (3, 3), "periodic": True}),
        ("pipes", {"size": (6, 3), "method": "hwfc", "partitions": "blocks:3x3"}),
        (parity_model("hex", True), {"backend": "fake:fez", "conflict_qubit": True}),
    ],
)
def test_flips_alone_mend_any_map_of_parities(monkeypatch, model, arguments):
    monkeypatch.setattr("qollapse.engine.verifying._repaired", None)
    results = list(qollapse.sample(model, 40, on_invalid="repair", **NOISY | arguments))
    assert all(each.valid for each in results) and any(each.flipped_edges for each in results)


def test_retry_measures_again_until_no_cell_is_broken():
    results = list(qollapse.sample("pipes", 20, **NOISY))
    assert all(each.valid and not each.repaired for each in results)
    assert any(each.stats.retries for each in results)


def test_flipped_edges_come_through_a_sidecar_and_pictures_ring_them(sidecar):
    arguments = NOISY | {"on_invalid": "repair"}
    with qollapse.connect(sidecar.grpc) as session:
        results = list(session.sample("pipes", 20, **arguments))
    here = qollapse.sample("pipes", 20, **arguments)
    assert [each.flipped_edges for each in results] == [each.flipped_edges for each in here]
    assert any(each.as_json()["flippedEdges"] for each in results)
    for result in results:
        pixels = np.asarray(result.picture())[..., :3].astype(int)
        y, x = np.nonzero(abs(pixels - list(bytes.fromhex(FLIPPED[1:]))).max(axis=2) < 30)
        ringed = set((y * 3 // len(pixels) * 3 + x * 3 // len(pixels)).tolist())
        assert ringed == set(result.repaired)
