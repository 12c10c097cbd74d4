"""The presets' pictures, a folder for each. An example's folder also holds its model file."""

from importlib.resources import files

from qollapse.formats import model_file
from qollapse.formats.bundle import Source
from qollapse.model.model import Model


def art(preset: str, tile: str) -> bytes:
    return (files(__name__) / preset / f"{tile}.png").read_bytes()


def example(preset: str) -> Model:
    folder = {each.name: each.read_bytes() for each in (files(__name__) / preset).iterdir()}
    return model_file.read(Source("model.json", folder["model.json"], folder))
