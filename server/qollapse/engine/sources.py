"""The model that a ModelSource stands for, read once and kept by hash."""

from qollapse.engine.readings import best_reading
from qollapse.formats.model_file import from_model_message
from qollapse.formats.reading import read_files, read_samples
from qollapse.learning.kits.models import kit_model
from qollapse.learning.weights import reweighed
from qollapse.levels.stage import with_play
from qollapse.model.errors import BadInputError, UnknownModelError, quote
from qollapse.model.memory import recall, remember
from qollapse.model.model import Model
from qollapse.model.run import heed
from qollapse.presets import preset
from qollapse.v1.generator_pb2 import ModelSource
from qollapse.wire.meshes import meshes_of
from qollapse.wire.models import digest, model_hash
from qollapse.wire.samples import options_given


def resolve(source: ModelSource) -> Model:
    kind = source.WhichOneof("source")
    if kind in ("preset", "inline", "hash", "meshes") and options_given(source.reading):
        raise BadInputError("reading options are for samples and tile sets, and this is a model.")
    key = ("source", digest(source))
    name = source.hash if kind == "hash" and not source.weights else recall(key)
    model: Model | None = recall(("model", name))
    if model is None:
        model = remembered(_reweighed(source) if source.weights else _read(source))
        remember(key, model_hash(model))
    return model


def remembered(model: Model) -> Model:
    """The model, which requests may now name by its hash."""
    name = model_hash(model)
    heed()
    return remember(("model", name), model)


def _reweighed(source: ModelSource) -> Model:
    plain = ModelSource()
    plain.CopyFrom(source)
    plain.ClearField("weights")
    return reweighed(resolve(plain), source.weights)


def _read(source: ModelSource) -> Model:
    match source.WhichOneof("source"):
        case "preset":
            return preset(source.preset)
        case "inline":
            return from_model_message(source.inline)
        case "samples":
            return with_play(read_samples(source.samples, source.reading, best_reading))
        case "files":
            return with_play(read_files(source.files, source.reading, best_reading))
        case "meshes":
            return kit_model(meshes_of(source.meshes))
        case "hash":
            raise UnknownModelError(
                f"no model with the hash {quote(source.hash)} is known here: send it again."
            )
    raise BadInputError(
        "the request has no model: give a preset, a model, samples, files or meshes."
    )
