import pytest

from qollapse.model.errors import BadInputError, TooLargeError
from qollapse.model.lattice import LAYOUTS, lattice_named
from qollapse.model.region import Edge, Graph, Region
from qollapse.model.topology import topology_of


@pytest.mark.parametrize("name", ["square", "hex"])
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("periodic", [False, True])
def test_a_step_and_its_opposite_lead_back(name, layout, periodic):
    lattice = lattice_named(name)
    topology = topology_of(Region((6, 4), periodic=periodic, layout=layout), lattice)
    for direction in range(len(lattice.directions)):
        source, target = topology.links(direction)
        assert (topology.steps[lattice.opposite(direction)][target] == source).all()
        assert (len(source) == 24) == periodic


def test_a_radius_is_a_hexagon():
    assert len(topology_of(Region(radius=6), lattice_named("hex")).cells) == 127


@pytest.mark.parametrize(
    ("region", "message"),
    [
        (Region((0, 4)), "every side must be at least 1"),
        (Region((4, 4, 4)), "needs a size such as 16×16"),
        (Region(radius=2), "a radius needs a hex lattice"),
        (Region((2, 2), mask=[True]), "the mask has 1 entries"),
        (Region((2, 2), mask=[False] * 4), "no cell to fill"),
        (Region((2, 2), wrap=["z"]), 'unknown axis "z"'),
        (Region(graph=Graph(2, [Edge(0, "east", 2)])), "edge 1: the graph's cells are 0 to 1"),
    ],
)
def test_a_bad_region_is_explained(region, message):
    with pytest.raises(BadInputError, match=message):
        topology_of(region, lattice_named("square"))


def test_a_limit_names_the_variable_that_raises_it(monkeypatch):
    with pytest.raises(TooLargeError, match="QOLLAPSE_MAX_CELLS"):
        topology_of(Region((2**31 - 1, 2**31 - 1)), lattice_named("square"))
    monkeypatch.setenv("QOLLAPSE_MAX_CELLS", "5000000")
    assert topology_of(Region((5000, 1000)), lattice_named("square")).count == 5_000_000
