"""Named tuples by reference.

numba passes a tuple by value, with several words for each of its arrays. Where small functions
hand a large one around, a reference makes their code shorter, and quicker to compile.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class ReferenceType(types.Type):
    def __init__(self, target: Any):
        self.target = target
        super().__init__(f"Reference({target})")

    def field(self, name: str) -> Any:
        """A field that is itself a named tuple stays a reference."""
        kind = self.target[self.target.fields.index(name)]
        return ReferenceType(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(ReferenceType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: ReferenceType):
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = ReferenceType

    def generic_resolve(self, reference: ReferenceType, name: str) -> Any:
        return reference.field(name) if name in reference.target.fields else None


@lower_getattr_generic(ReferenceType)
def _read(context: Any, builder: Any, reference: ReferenceType, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    if isinstance(reference.field(name), ReferenceType):
        return field
    value = builder.load(field)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))  # no store changes it
    return value


@intrinsic
def by_reference(_: Any, values: Any) -> Any:
    """Reads like the named tuple, until the calling function returns."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = cgutils.alloca_once_value(builder, arguments[0])
        # The copy must be whole before the loads that take it for unchanging can begin.
        barrier = ir.FunctionType(pointer.type, [pointer.type])
        return builder.asm(barrier, "", "=r,0,~{memory}", [pointer], side_effect=True)

    return ReferenceType(values)(values), emit
