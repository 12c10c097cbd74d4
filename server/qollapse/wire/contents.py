"""Contents as messages."""

from typing import Any

from qollapse.model.content import Content
from qollapse.v1 import content_pb2, level_pb2
from qollapse.wire.sentences import note_message
from qollapse.wire.values import to_message


def content_fields(content: Content) -> Any:
    """For protobuf's own code to build the message in place: streams make thousands a second."""
    return vars(content) | {
        "cells": content.cells.tolist(),
        "stats": {name: value for name, value in vars(content.stats).items() if value},
        "circuits": [to_message(run, content_pb2.CircuitRun) for run in content.circuits],
        "flipped_edges": [vars(side) for side in content.flipped_edges],
        "notes": [note_message(note) for note in content.notes],
        "entities": [to_message(entity, level_pb2.Entity) for entity in content.entities],
        "areas": [to_message(area, level_pb2.Area) for area in content.areas],
        "scores": content.scores and vars(content.scores),
        "pieces": [vars(piece) for piece in content.pieces],
        "provenance": [vars(job) for job in content.provenance],
    }
