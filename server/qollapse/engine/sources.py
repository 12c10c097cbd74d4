"""The model that a ModelSource stands for, read once and kept by hash."""

import threading
from collections import OrderedDict

from qollapse.formats.model_file import from_model_message
from qollapse.formats.reading import read_files, read_samples
from qollapse.learning.kits.models import kit_model
from qollapse.learning.weights import reweighed
from qollapse.model.errors import BadInputError, UnknownModelError, quote
from qollapse.model.model import Model
from qollapse.presets import preset
from qollapse.v1.generator_pb2 import ModelSource
from qollapse.wire.meshes import meshes_of
from qollapse.wire.models import digest, model_hash, model_message
from qollapse.wire.samples import options_given

_MOST_KEYS = 128
_MOST_BYTES = 64 * 2**20

_lock = threading.Lock()
_models: OrderedDict[str, Model] = OrderedDict()
"""By the hash of a model and by the digest of each source that gave it, least recent first."""


def resolve(source: ModelSource) -> Model:
    kind = source.WhichOneof("source")
    if kind in ("preset", "inline", "hash", "meshes") and options_given(source.reading):
        raise BadInputError("reading options are for samples and tile sets, and this is a model.")
    key = source.hash if kind == "hash" and not source.weights else digest(source)
    model = _recall(key)
    if model is None:
        model = _reweighed(source) if source.weights else _read(source)
        model = _recall(model_hash(model)) or model
    _remember(model, key, model_hash(model))
    return model


def remembered(model: Model) -> Model:
    """The model, which requests may now name by its hash."""
    _remember(model, model_hash(model))
    return model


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
            return read_samples(source.samples, source.reading)
        case "files":
            return read_files(source.files, source.reading)
        case "meshes":
            return kit_model(meshes_of(source.meshes))
        case "hash":
            raise UnknownModelError(
                f"no model with the hash {quote(source.hash)} is known here: send it again."
            )
    raise BadInputError(
        "the request has no model: give a preset, a model, samples, files or meshes."
    )


def _recall(key: str) -> Model | None:
    with _lock:
        return _models.get(key)


def _remember(model: Model, *keys: str) -> None:
    with _lock:
        known = all(key in _models for key in keys)
        for key in keys:
            _models[key] = model
            _models.move_to_end(key)
        while not known and len(_models) > len(keys) and _crowded():
            _models.popitem(last=False)


def _crowded() -> bool:
    size = sum(model_message(model).ByteSize() for model in set(_models.values()))
    return len(_models) > _MOST_KEYS or size > _MOST_BYTES
