"""A block is eight words as one value. It fills a cache line, and lives in vector registers.

LLVM would not find this form by itself. It splits a block into what the processor has.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types

from qollapse.model.arrays import Words

BLOCK = 8

_extending: Any = extending
_intrinsic: Callable[[Any], Any] = _extending.intrinsic
_VECTOR = ir.VectorType(ir.IntType(64), BLOCK)


def new_blocks(*shape: int) -> Words:
    """Zeros as [*shape, word], where no block lies across two cache lines."""
    size = BLOCK * int(np.prod(shape))
    words = np.zeros(size + BLOCK, np.uint64)
    return words[-words.ctypes.data // 8 % BLOCK :][:size].reshape(*shape, BLOCK)


class _Block(types.Type):
    pass


_BLOCK = _Block("block")
_extending.register_model(_Block)(
    lambda models, kind: _extending.models.PrimitiveModel(models, kind, _VECTOR)
)


def _item(context: Any, builder: Any, signature: Any, values: Any, kind: Any) -> Any:
    """The address of an item of this kind, for a call that begins with an array and an index."""
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, kind.as_pointer()), [values[1]])


@_intrinsic
def empty_block(_: Any) -> Any:
    return _BLOCK(), lambda *_: _VECTOR(None)


@_intrinsic
def united(_: Any, words: Any, index: Any, block: Any) -> Any:
    """The union of an array's block and another. The array counts as flat."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        own = builder.load(_item(context, builder, signature, values, _VECTOR), align=8)
        return builder.or_(own, values[2])

    return _BLOCK(words, types.int64, block), build


@_intrinsic
def put_block(_: Any, words: Any, index: Any, block: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _item(context, builder, signature, values, _VECTOR), align=8)

    return types.none(words, types.int64, block), build


@_intrinsic
def byte_of(_: Any, words: Any, index: Any) -> Any:
    """In one load. Every platform of Numba's has the low byte first."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_item(context, builder, signature, values, ir.IntType(8)))

    return types.uint8(words, types.int64), build
