"""Towns and dressed masses from the cottage kit's one house."""

import runpy
from functools import cache

import numpy as np
import pytest
from scipy import ndimage

from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job
from qollapse.engine.sources import resolve
from qollapse.formats.model_file import from_model_message
from qollapse.model.constraints.count import CountLimit
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.kit import Site
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.wire.models import model_message
from tests.learning.kits.test_models import GRASS, TAR, arms, box, loose_ends, model_of, source
from tests.support.data import ROOT
from tests.support.houses import judged

KIT = runpy.run_path(str(ROOT / "examples" / "cottage_kit.py"))
PIECES = {
    name: [
        (
            np.array(points, float)[
                [(f[0], f[k], f[k + 1]) for f in faces for k in range(1, len(f) - 1)]
            ],
            KIT["COLORS"][color],
        )
        for points, faces, color in bodies
    ]
    for name, bodies in KIT["pieces"]().items()
}
HOUSE = KIT["house"]()


def example(copies=HOUSE, move=lambda point: point):
    return [
        {"mesh": name, "position": np.asarray(move(np.array(at, float))).tolist(), "angle": turn}
        for name, at, turn in copies
    ]


@cache
def cottages():
    return model_of(PIECES, example=example())


def built(model=None, size=(), seed=1, method="wfc", site=None, **controls):
    """The content, and each piece's name, place and turn, with the box's corner at the origin."""
    model = model or cottages()
    asked = Controls(site=site or Site(), **controls)
    content = next(contents(Job(model, Region(size), asked, method, seed=seed), Run()))
    copies = []
    for piece in content.pieces:
        x, y, z = np.unravel_index(piece.cell, content.size, order="F")
        part = model.tiles[content.cells[piece.cell]].parts[piece.part]
        middle = (np.array([x, content.size[1] - 1 - y, z]) + 0.5) * model.kit.cell_size
        at = middle + part.offset + np.array(piece.shift or 0)
        copies.append((piece.mesh, at, 90 * part.turns + part.angle))
    return content, copies


def verdict(copies):
    triangles = []
    for name, at, turn in copies:
        for corners, _ in PIECES[name] if name.startswith(("wall", "roof")) else ():
            flat = corners[..., :2] @ (1, 1j) * np.exp(1j * np.radians(turn))
            triangles.append(np.dstack([flat.real, flat.imag, corners[..., 2]]) + at)
    walls = [np.add(at, (0, 0, 1)) for name, at, _ in copies if name.startswith("wall")]
    return judged(np.concatenate(triangles), walls, 2)


def doorsteps(copies):
    """For each door, the cell behind it and the cell before it."""
    for name, at, turn in copies:
        if "door" in name:
            out = np.array([np.sin(np.radians(turn)), -np.cos(np.radians(turn))])
            yield [tuple(((at[:2] + way * out) // 2).astype(int)) for way in (-1, 1)]


def test_the_checker_finds_a_missing_wall_and_a_missing_roof():
    assert verdict(HOUSE)[:2] == (0, [(3, 2, 2)])
    for gone in ("wall_plaster", "roof"):
        [first, *_] = (copy for copy in HOUSE if copy[0] == gone)
        assert verdict([copy for copy in HOUSE if copy != first]).leaks


def test_one_house_gives_closed_houses_of_many_sizes_with_their_doors_on_one_street():
    _, copies = built(size=(20, 20, 5))
    leaks, shapes, houses = verdict(copies)
    assert not leaks and len(set(shapes)) >= 5 and len({shape[2] for shape in shapes}) > 1
    street = np.zeros((20, 20), bool)
    street[*np.array([at[:2] // 2 for name, at, _ in copies if name == "road"], int).T] = True
    steps = list(doorsteps(copies))
    assert ndimage.label(street)[1] == 1 and all(street[before] for _, before in steps)
    assert {houses[behind][0] for behind, _ in steps} == set(range(1, len(shapes) + 1))


def test_the_rest_of_the_kit_serves_as_variants_but_for_props_and_other_themes():
    variants = {p.name: [each.mesh for each in p.stand_ins[1:]] for p in cottages().kit.pieces}
    assert set(variants["wall_stone_window"]) == {n for n in PIECES if "stone_window_" in n}
    assert variants["wall_stone_door"] == ["wall_stone_door_plain"]
    assert variants["tree"] == ["tree_fir"] and "wall_plaster_rail" in variants["wall_plaster"]
    used = {name for name, *_ in built(size=(24, 24, 5))[1]}
    assert len(used) >= 20 and not used & {"bench", "roof_snow"}


def test_the_artist_overrules_variants():
    message = source(PIECES, example=example())
    meshes = {mesh.name: mesh for mesh in message.meshes.meshes}
    meshes["roof_snow"].variant_of, meshes["tree_fir"].variant_of = "roof", "tree_fir"
    meshes["wall_stone_window"].used = False
    used = {name for name, *_ in built(resolve(message), (24, 24, 5))[1]}
    assert "roof_snow" in used and not used & {"tree_fir", "wall_stone_window"}


@pytest.mark.parametrize("stretch", [(0.05, 0.05, 0.05), (5, 5, 3)])
def test_the_example_gives_the_cell(stretch):
    placed = example(move=lambda point: point * stretch + (3.3, -7, 0.4))
    model = model_of(PIECES, lambda points: points * stretch, example=placed)
    assert model.lattice == "cube" and model.kit.town.buildings
    assert model.kit.cell_size == pytest.approx(np.multiply(stretch, 2))


def test_the_shape_of_the_examples_house_gives_that_house():
    def plain(copies):
        kept = [each for each in copies if each[0] not in ("road", "tree")]
        return sorted((name, *np.round(at, 3), round(turn) % 360) for name, at, turn in kept)

    assert plain(HOUSE) == plain(built(size=(3, 2, 3))[1])


@pytest.mark.parametrize("method", ["wfc", "guided"])
def test_any_mass_is_dressed_with_closed_walls_roofs_and_doors(method):
    heights = np.random.default_rng(1).integers(0, 4, (7, 7))
    heights[:4, :3] = 2
    mass = np.arange(5) < heights[..., None]
    site = Site(mass=mass[:, ::-1].ravel("F").tolist())
    content, copies = built(size=mass.shape, site=site, method=method)
    leaks, _, houses = verdict(copies)
    assert not leaks and (houses[:7, :7, :3][mass[..., :3]] > 0).all()
    assert not houses[:7, :7, 0][heights == 0].any() and len(list(doorsteps(copies))) > 5
    assert {"roof_left", "roof_point"} <= {name for name, *_ in copies}
    assert ("classical-plan" in [note.kind for note in content.notes]) == (method == "guided")


def test_houses_on_a_slope_stand_at_their_doors_and_reach_down_to_the_ground():
    ground = np.arange(16)[:, None] * np.full((16, 16), 0.3)
    _, copies = built(size=(16, 16, 4), site=Site(ground=ground.ravel("F").tolist()))

    def ground_at(at):
        return (at[0] / 2 - 0.5) * 0.3

    feet = {}
    for name, at, _ in (each for each in copies if each[0].startswith("wall")):
        feet[*at[:2].round(2)] = min(feet.get(tuple(at[:2].round(2)), np.inf), at[2])
        assert "door" not in name or at[2] == pytest.approx(ground_at(at), abs=0.7)
    assert len(feet) > 50 and all(z < ground_at(at) + 0.05 for at, z in feet.items())


def test_a_limit_thins_the_town_and_says_so():
    content, copies = built(size=(20, 20, 4), limits=[CountLimit(["wall_stone_door"], 0, 4)])
    assert 0 < len(list(doorsteps(copies))) <= 4 and not verdict(copies).leaks
    assert [note.warning for note in content.notes if note.kind == "thinned"] == [True]


def test_a_saved_model_gives_the_same_town():
    again = from_model_message(model_message(cottages()))
    assert built(again)[0].pieces == built()[0].pieces


@pytest.mark.parametrize(
    ("site", "size", "words"),
    [
        (Site(mass=[True]), (2, 2, 2), "the mass must mark"),
        (Site(ground=[np.nan] * 4), (2, 2, 3), "a finite height"),
        (Site(), (8, 8, 1), "Make the region higher"),
    ],
)
def test_a_bad_site_is_refused_in_words(site, size, words):
    with pytest.raises(BadInputError, match=words):
        built(size=size, site=site)


def test_a_whole_kit_of_walls_asks_for_an_example():
    spare = {f"{name}_b": bodies for name, bodies in PIECES.items() if name.startswith("wall")}
    [note] = [each for each in model_of(PIECES | spare).notes if each.warning]
    assert note.kind == "needs-example"


def test_a_cornice_between_two_storeys_leaves_no_gap_in_any_house():
    def raised(point):
        return point + np.array([0, 0, 0.5 * (point[2] > 1)])

    band = [("cornice", (x, y, 2), 0) for x in (1, 3, 5) for y in (1, 3)]
    pieces = PIECES | {"cornice": [box(-1.05, -1.05, 0, 1.05, 1.05, 0.5)]}
    upper = [(name, np.add(at, (0, 0, 2 * (at[2] > 1))), turn) for name, at, turn in HOUSE]
    storeys = upper + [copy for copy in HOUSE if copy[1][2] == 2]
    _, copies = built(
        model_of(pieces, example=example(storeys, raised) + example(band)), (14, 14, 5)
    )
    bands = {tuple((at[:2] // 2).tolist()) for name, at, _ in copies if name == "cornice"}
    roofs = {tuple((at[:2] // 2).tolist()) for name, at, _ in copies if name.startswith("roof")}
    assert bands == roofs and len({at[2] for name, at, _ in copies if name == "roof"}) > 1


def test_a_steep_hill_gets_a_village_whose_roofs_are_above_the_ground():
    ground = 10 * np.exp(-np.square(np.indices((20, 20)) - 9.5).sum(axis=0) / 60)
    _, copies = built(size=(20, 20, 4), site=Site(ground=ground.ravel("F").tolist()))
    roofs = np.array([at for name, at, _ in copies if name.startswith("roof")])
    under = ground[*(roofs[:, :2] // 2).astype(int).T]
    assert (roofs[:, 2] > under).all() and np.sum(under > 3) > 20


def test_streets_over_covered_ground_take_their_junctions_from_the_kit():
    ways = {"tile a": (0, 2), "tile b": (0, 1), "tile c": (0, 1, 2), "tile d": (0, 1, 2, 3)}
    lawn = box(-1, -1, -0.2, 1, 1, 0, GRASS)
    pieces = PIECES | {
        name: [lawn, *arms(sides, 0.5, 0, 0.01, TAR)] for name, sides in ways.items()
    }
    copies = [(name.replace("road", "tile a"), at, turn) for name, at, turn in HOUSE]
    copies += [("lawn", (x, y, 0), 0) for x in range(-1, 10, 2) for y in (1, 3)]
    _, copies = built(model_of(pieces | {"lawn": [lawn]}, example=example(copies)), (20, 20, 4))
    open_to = {
        (int(at[0] // 2), 19 - int(at[1] // 2)): {(s + round(turn / 90)) % 4 for s in ways[name]}
        for name, at, turn in copies
        if name in ways
    }
    assert all(min(at) < 0 or max(at) > 19 for at in loose_ends(open_to))
    assert max(map(len, open_to.values())) > 2 and not verdict(copies).leaks
