import json

import pytest
from google.protobuf.json_format import MessageToDict
from hypothesis import given, settings

from qollapse.service.codecs import JSON
from qollapse.v1 import generator_pb2
from tests.service.messages import messages


@pytest.mark.parametrize("name", ["SampleResponse", "GenerateChunksResponse", "LearnResponse"])
def test_json_is_what_protobuf_itself_writes(name):
    kind = getattr(generator_pb2, name)

    @settings(max_examples=30)
    @given(messages(kind))
    def compare(message):
        assert json.loads(JSON.encode(message)) == MessageToDict(message)

    compare()
