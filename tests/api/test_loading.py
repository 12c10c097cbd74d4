import numpy as np
import pytest

import qollapse


def test_every_public_name_exists():
    assert all(getattr(qollapse, name) for name in qollapse.__all__)
    assert "generate" in dir(qollapse)
    assert not hasattr(qollapse, "in_process")


def test_an_array_is_learned_as_its_file_is(tmp_path):
    rows = [["a", "b", "b"], ["a", "a", ""], ["b", "a", "a"]]
    (tmp_path / "sample.csv").write_text("\n".join(map(",".join, rows)))
    models = [qollapse.learn(rows), qollapse.load(tmp_path / "sample.csv")]
    one, other = (qollapse.generate(model, size=(6, 6), seed=1).names for model in models)
    assert np.array_equal(one, other)


def test_numbers_in_three_dimensions_are_learned_as_a_cube():
    floors = np.arange(4).reshape(4, 1, 1) % 2 * np.ones((4, 2, 2), int)
    result = qollapse.generate(qollapse.learn(floors), size=(3, 3, 3), pins={(0, 0, 0): 1})
    assert result.names[:, 2, 2].tolist() == ["1", "0", "1"]


def test_a_saved_model_gives_the_same_results(tmp_path):
    qollapse.save_model("platformer", tmp_path / "copy.json")
    copy, original = (qollapse.generate(m, seed=1) for m in (tmp_path / "copy.json", "platformer"))
    assert np.array_equal(copy.cells, original.cells)


def test_a_result_is_not_saved_over_its_sample(tmp_path):
    sample = tmp_path / "sample.csv"
    sample.write_text("a,a\na,a\n")
    with pytest.raises(qollapse.BadInputError, match=r"sample\.csv"):
        qollapse.generate(sample, size=(5, 5)).save(sample)
    assert sample.read_text() == "a,a\na,a\n"


def test_rows_of_unequal_length_are_refused():
    with pytest.raises(qollapse.BadInputError, match="rows of equal length"):
        qollapse.learn([["a", "b"], ["a"]])


def test_every_call_reads_blocks_as_flat_samples_for_a_flat_size(tmp_path):
    path = tmp_path / "blocks.csv"
    path.write_text("a,b,a\nb,a,b\n\nb,a,b\na,b,a\n")
    assert qollapse.load(path).lattice == "cube"
    assert len(qollapse.circuit(path, size=(2, 2)).cells) == 4
    assert qollapse.bank(path, maps=1, size=(2, 2), method="qwfc", dry_run=True).shots > 0
