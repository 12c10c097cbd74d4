"""What this installation offers."""

from importlib.metadata import version

from qollapse.engine.methods import METHODS
from qollapse.model.limits import all_limits
from qollapse.presets import PRESETS
from qollapse.v1.generator_pb2 import DescribeResponse
from qollapse.world import VERSIONS


def describe() -> DescribeResponse:
    from qollapse.quantum.backends import backend_names

    return DescribeResponse(
        version=version("qollapse"),
        presets=list(PRESETS),
        methods=list(METHODS),
        backends=backend_names(),
        limits=all_limits(),
        world_versions=VERSIONS,
    )
