"""Hypothesis strategies for any message of the schema, with values near the meaningful ones."""

from functools import cache

from google.protobuf.descriptor import FieldDescriptor
from hypothesis import strategies as st

_TILES = ["empty", "cross", "ns", "air", "solid", "water", "ground", "a"]
_DIRECTIONS = ["east", "north", "west", "south", "up", "northeast"]
_WORDS = {
    "preset": ["pipes", "checkerboard", "skyline"],
    "lattice": ["square", "hex", "cube", "graph"],
    "layout": ["plain", "odd-rows", "even-columns"],
    "order": ["snake", "bottom-up", "0,1", "1,1", "-1"],
    "partitions": ["2", "0", "rows", "blocks:2x2", "blocks:0x1", "0,1/2,3"],
    "on_invalid": ["retry", "repair", "keep"],
    "method": ["wfc", "cwfc", "qwfc", "hwfc", "guided"],
    **dict.fromkeys(["wrap", "mirror", "endless"], ("x", "y", "z")),
    **dict.fromkeys(["sides", "directions", "direction", "key"], _DIRECTIONS),
}


def _integers(least, most):
    return st.integers(max(least, -2), 5) | st.sampled_from([0, 1, 2, least, most])


_SCALARS = {
    FieldDescriptor.TYPE_BOOL: st.booleans(),
    FieldDescriptor.TYPE_BYTES: st.binary(max_size=8),
    FieldDescriptor.TYPE_DOUBLE: st.sampled_from([0.0, 0.5, 2.0, 1e308, 5e-324]) | st.floats(),
    FieldDescriptor.TYPE_UINT32: _integers(0, 2**32 - 1),
    FieldDescriptor.TYPE_SINT32: _integers(-(2**31), 2**31 - 1),
    FieldDescriptor.TYPE_SINT64: _integers(-(2**63), 2**63 - 1),
}


def messages(kind):
    return _fields(kind.DESCRIPTOR).map(lambda fields: kind(**fields))


@cache
def _fields(descriptor):
    """A few fields at a time, so that one bad value does not hide all the others."""
    one = st.one_of(st.tuples(st.just(each.name), values(each)) for each in descriptor.fields)
    return st.lists(one, max_size=4).map(dict)


def values(field):
    inner = field.message_type
    if inner and inner.GetOptions().map_entry:
        return st.dictionaries(*map(values, inner.fields), max_size=4)
    if inner:
        single = _fields(inner)
    elif field.name == "backend":
        single = st.sampled_from(["", "aer", "fake:", "none"])  # Never a real device.
    elif field.type == FieldDescriptor.TYPE_STRING:
        likely = st.sampled_from(_WORDS.get(field.name, _TILES))
        single = st.one_of(likely, likely.map(str.upper), st.text(max_size=4))
    else:
        single = _SCALARS[field.type]
    return st.lists(single, max_size=3) if field.is_repeated else single
