from qollapse.solver import warming


def test_compiling_is_announced_when_reading_a_sample_sets_it_off(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(warming, "warm", lambda run: run.report(0.5, warming.COMPILING))
    ground = ["." * 12] * 6 + [".." + "#" * 3 + "." * 7] * 2 + ["#" * 12] * 4
    (tmp_path / "hills.txt").write_text("\n".join(ground))
    outcome = cli("learn", "hills.txt", "-o", "hills.json")
    assert outcome.status == 0
    assert warming.COMPILING in outcome.err
