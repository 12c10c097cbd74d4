import numpy as np
import pytest

import qollapse
from qollapse.learning.drawings import excerpt
from qollapse.model.samples import SampleGrid
from tests.blueprint.test_likeness import yards
from tests.support.likeness import distance, largest_copy


@pytest.mark.parametrize("more", [{}, {"likeness": 0}, {"method": "cwfc"}, {"size": (9, 50)}])
def test_scores_are_what_plain_counting_gives(more):
    asked = {"size": (34, 26), "seed": 2} | more
    result = qollapse.generate(qollapse.learn(yards()), **asked)
    assert result.scores.distance == pytest.approx(distance(result.names, yards(), 3))
    assert result.scores.largest_copy == pytest.approx(
        largest_copy(result.names, yards()), abs=0.02
    )


def test_a_result_from_rules_has_no_scores():
    assert qollapse.generate("pipes", size=(8, 8), seed=1).scores.distance is None


def test_a_huge_sample_is_prepared_from_bands_that_keep_its_edges():
    cells = np.arange(600 * 500).reshape(500, 600)
    part = excerpt(SampleGrid((600, 500), cells.ravel()))
    image = np.reshape(part.cells, part.size[::-1])
    assert image.size < 1.1 * 256**2
    assert (image[0, 0], image[-1, -1]) == (0, cells.size - 1)
    both = (image[:, :-1] >= 0) & (image[:, 1:] >= 0)
    assert (np.diff(image)[both] == 1).all()
