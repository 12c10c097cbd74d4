from pathlib import Path

from PIL import Image


def test_the_demo_draws_the_papers_five_cases_from_circuits(cli):
    outcome = cli("demo")
    assert outcome.status == 0, outcome.err
    pictures = {path.stem: Image.open(path) for path in Path("qollapse-demo").iterdir()}
    assert pictures.keys() == {"checkerboard", "pipes", "hexmap", "platformer", "skyline"}
    assert all(len(picture.getcolors(2**20)) > 1 for picture in pictures.values())
    assert outcome.out.count("wfc on aer") == 5
