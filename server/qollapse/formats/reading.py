"""From files or drawn samples to a model."""

from collections.abc import Sequence
from pathlib import Path

from qollapse.formats import model_file
from qollapse.formats.bundle import Source
from qollapse.formats.files import PathLike, read_whole
from qollapse.formats.learning.learner import learn
from qollapse.formats.learning.sample import Settings, sample_of
from qollapse.model.errors import located
from qollapse.model.model import Model
from qollapse.v1.generator_pb2 import File, Files, Reading, Samples

EXTENSIONS = (".json",)


def gather(paths: Sequence[PathLike], negatives: Sequence[PathLike] = ()) -> Files:
    return Files(inputs=[File(name=Path(path).name, data=read_whole(path)) for path in paths])


def read_files(files: Files, reading: Reading) -> Model:
    with located(files.inputs[0].name):
        return model_file.read(Source(files.inputs[0].name, files.inputs[0].data))


def read_samples(samples: Samples, reading: Reading) -> Model:
    return learn(sample_of(samples), Settings().overridden(reading))
