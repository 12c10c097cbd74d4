"""Contents as messages."""

from qollapse.model.content import Content
from qollapse.v1 import content_pb2
from qollapse.wire.values import to_message


def content_message(content: Content) -> content_pb2.Content:
    """As `to_message`, in one call to protobuf's own code: streams make thousands a second."""
    stats = {name: value for name, value in vars(content.stats).items() if value}
    circuits = [to_message(run, content_pb2.CircuitRun) for run in content.circuits]
    parts = {"cells": content.cells.tolist(), "stats": stats, "circuits": circuits}
    return content_pb2.Content(**vars(content) | parts)
