"""A content as JSON: the form of the Content message."""

import json

from google.protobuf.json_format import MessageToDict

from qollapse.formats.format import Writer
from qollapse.model.content import Content
from qollapse.v1 import content_pb2
from qollapse.wire.values import to_message


def written(content: Content) -> bytes:
    message = to_message(content, content_pb2.Content)
    value = MessageToDict(message, always_print_fields_with_no_presence=True)
    return json.dumps(value, ensure_ascii=False).encode() + b"\n"


WRITER = Writer((".json",), lambda output: {output.path: written(output.content)})
