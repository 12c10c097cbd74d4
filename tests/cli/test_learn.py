import json
from pathlib import Path


def test_a_learned_file_generates_what_its_samples_do(cli):
    Path("é a.csv").write_text("sea,sea,sand\nsea,sea,sand\n")
    Path("b.csv").write_text("sand,sand,sea\nsand,sea,sea\n")
    Path("never.csv").write_text("sand,sand\n")
    samples = ("é a.csv", "b.csv", "--negative", "never.csv")
    assert "2 tiles and 2 rules" in cli("learn", *samples, "-o", "model.json").err
    options = ("--size", "9x9", "--seed", 4, "--json")
    [direct], [saved] = (
        cli("generate", *each, *options).lines for each in (samples, ["model.json"])
    )
    assert saved["cells"] == direct["cells"]


def test_without_a_file_the_model_is_printed(cli):
    Path("a.csv").write_text("é,b\n", "utf-8")
    assert json.loads(cli("learn", "a.csv").out)["tiles"] == [{"name": "b"}, {"name": "é"}]


def test_learning_never_replaces_its_input(cli):
    text = '{"tiles": [{"name": "a", "sockets": {"east": "x"}}]} // mine'
    Path("a.json").write_text(text)
    outcome = cli("learn", "a.json", "-o", "a.json")
    assert (outcome.status, Path("a.json").read_text()) == (2, text)
    assert "is an input" in outcome.err
