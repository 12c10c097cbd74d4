"""Kernels get a named tuple as one pointer.

Numba itself copies every field of every array in it, at each call and into each variable. For the
solver that is 500 words, and a seventh of the compiling went on those copies. In return,
a kernel can only read a tuple's fields by their names: it can't build, index or unpack one.
"""

import hashlib
from typing import Any

from llvmlite import binding, ir
from numba import extending, typeof
from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate

_extending: Any = extending

# LLVM heeds `noalias` only for a pointer whose uses it has all seen, and it looks at 100.
binding.set_option("qollapse", "-capture-tracking-max-uses-to-explore=4096")


class Reference(types.Type):
    """To a named tuple, which lies on the stack for the length of an entry's call."""

    def __init__(self, label: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        digest = hashlib.blake2s(repr(fields).encode(), digest_size=8)
        super().__init__(f"{label}_{digest.hexdigest()}")


def type_of(value: Any) -> Any:
    """Of an entry's argument."""
    if not hasattr(value, "_asdict"):
        return typeof(value)
    fields = {name: type_of(field) for name, field in value._asdict().items()}
    return Reference(type(value).__name__, fields)


@_extending.register_model(Reference)
class _Model(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, models: Any, reference: Reference) -> None:
        slots = [_slot(models, kind) for kind in reference.fields.values()]
        super().__init__(models, reference, ir.LiteralStructType(slots).as_pointer())

    def from_argument(self, builder: Any, value: Any) -> Any:
        """Nothing writes to a tuple. Knowing that, LLVM reads its fields outside of loops."""
        if "alwaysinline" not in builder.function.attributes:
            value.add_attribute("noalias")
            context: Any = cpu_target.target_context
            value.attributes.dereferenceable = context.get_abi_sizeof(self.be_type.pointee)
        return value


def _slot(models: Any, kind: Any) -> Any:
    """A tuple within a tuple lies in place, so each field is at a fixed offset."""
    own = models[kind].get_value_type()
    return own.pointee if isinstance(kind, Reference) else own


@_extending.infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        return reference.fields.get(name)


def _field(_: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    slot = cgutils.gep_inbounds(builder, pointer, 0, list(reference.fields).index(name))
    return slot if isinstance(reference.fields[name], Reference) else builder.load(slot)


def _unbox(reference: Reference, value: Any, unboxer: Any) -> Any:
    builder = unboxer.builder
    cleanups = []

    def store(kind: Any, value: Any, slot: Any) -> Any:
        """Answers whether that failed."""
        if not isinstance(kind, Reference):
            native = unboxer.unbox(kind, value)
            builder.store(native.value, slot)
            cleanups.append(native.cleanup)
            return native.is_error
        failed = cgutils.false_bit
        for index, field in enumerate(kind.fields.values()):
            item = unboxer.pyapi.tuple_getitem(value, index)
            place = cgutils.gep_inbounds(builder, slot, 0, index)
            failed = builder.or_(failed, store(field, item, place))
        return failed

    pointer = cgutils.alloca_once(builder, unboxer.context.get_value_type(reference).pointee)
    failed = store(reference, value, pointer)
    return _extending.NativeValue(pointer, failed, lambda: [each() for each in cleanups if each])


_extending.lower_getattr_generic(Reference)(_field)
_extending.unbox(Reference)(_unbox)
