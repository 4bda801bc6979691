"""A SIMD type for numba: 32 float32 lanes that move together, in whatever vector registers the machine has.

Arithmetic, comparisons, `min`, `max`, `abs`, `math.sqrt` and `math.floor` work on lanes as on numbers, and a
plain number stands for all 32. numba's own vectoriser gives up on the table look-ups that the solver is made
of. Loads and stores take an offset into a contiguous array's memory, and check nothing.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 32
# What annotations call a value that exists only in compiled code.
Lanes = Any

_FLAGS = ("nnan", "ninf", "nsz", "contract", "arcp", "afn")
_INT = ir.IntType(32)


def _vector(element: ir.Type, count: int = LANES) -> ir.VectorType:
    return ir.VectorType(element, count)


_FLOATS, _BITS, _BYTES = _vector(ir.FloatType()), _vector(ir.IntType(1)), _vector(ir.IntType(8))


class _VectorType(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name)


_LANES, _MASK = _VectorType("lanes"), _VectorType("lane_mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _FLOATS if kind == _LANES else _BITS)


def _spread(context: Any, builder: ir.IRBuilder, kind: Any, value: ir.Value) -> ir.Value:
    if isinstance(kind, _VectorType):
        return value
    one = builder.insert_element(_FLOATS(None), context.cast(builder, value, kind, types.float32), _INT(0))
    return builder.shuffle_vector(one, one, _vector(_INT)(None))


def _call(builder: ir.IRBuilder, name: str, result: ir.Type, *values: ir.Value, **options: Any) -> ir.Value:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values, **options)


def _define(
    function: Any, count: int, emit: Callable[..., ir.Value], takes: Any = _LANES, gives: Any = None
) -> None:
    """Teach numba a function of one or two lanes."""

    def result(*kinds: Any) -> Any:
        fits = takes in kinds and all(kind == takes or isinstance(kind, types.Number) for kind in kinds)
        return (gives or takes) if fits else None

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return emit(
            builder, *(_spread(context, builder, *pair) for pair in zip(signature.args, values, strict=True))
        )

    type_callable(function)(lambda _: (lambda a: result(a)) if count == 1 else (lambda a, b: result(a, b)))
    for kinds in [(takes,)] if count == 1 else [(takes, takes), (takes, types.Number), (types.Number, takes)]:
        lower_builtin(function, *kinds)(lower)


def _define_all() -> None:
    def arithmetic(name: str) -> Callable[..., ir.Value]:
        return lambda builder, a, b: getattr(builder, name)(a, b, flags=_FLAGS)

    def comparison(sign: str) -> Callable[..., ir.Value]:
        return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)

    def choice(sign: str) -> Callable[..., ir.Value]:
        return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)

    def function(name: str) -> Callable[..., ir.Value]:
        return lambda builder, a: _call(builder, f"llvm.{name}.v{LANES}f32", _FLOATS, a, fastmath=_FLAGS)

    for name, instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
        _define(getattr(operator, name), 2, arithmetic(instruction))
        _define(getattr(operator, f"i{name}"), 2, arithmetic(instruction))
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        _define(getattr(operator, name), 2, comparison(sign), gives=_MASK)
    _define(min, 2, choice("<"))
    _define(max, 2, choice(">"))
    _define(abs, 1, function("fabs"))
    _define(math.sqrt, 1, function("sqrt"))
    _define(math.floor, 1, function("floor"))
    _define(operator.and_, 2, ir.IRBuilder.and_, _MASK)
    _define(operator.or_, 2, ir.IRBuilder.or_, _MASK)


_define_all()


def _built_in(definition: Callable[..., Any]) -> Callable[..., Lanes]:
    """Compiled code calls it without the first argument, which is numba's typing context."""
    return intrinsic(definition)


def _address(context: Any, builder: ir.IRBuilder, kind: Any, array: ir.Value, offset: ir.Value) -> ir.Value:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(data, [offset], source_etype=context.get_data_type(kind.dtype))


@_built_in
def lane_numbers(_: Any) -> Any:
    """0, 1, … 31."""
    return _LANES(), lambda *_: _FLOATS([float(lane) for lane in range(LANES)])


@_built_in
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.select(
            values[0], _spread(context, builder, yes, values[1]), _spread(context, builder, no, values[2])
        )

    return _LANES(mask, yes, no), lower


@_built_in
def any_lane(_: Any, mask: Any) -> Any:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], _INT), _INT(0))

    return types.boolean(mask), lower


@_built_in
def load(_: Any, array: Any, offset: Any) -> Any:
    """32 neighbours from an array of float32 or of bytes."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        stored = _FLOATS if array.dtype == types.float32 else _BYTES
        address = builder.bitcast(_address(context, builder, array, *values), ir.PointerType(stored))
        loaded = builder.load(address, align=1, typ=stored)
        return loaded if stored == _FLOATS else builder.uitofp(loaded, _FLOATS)

    return _LANES(array, types.intp), lower


@_built_in
def store(_: Any, array: Any, offset: Any, _lanes: Any) -> Any:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        stored = values[2] if array.dtype == types.float32 else builder.fptoui(values[2], _BYTES)
        address = builder.bitcast(_address(context, builder, array, *values[:2]), ir.PointerType(stored.type))
        builder.store(stored, address, align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, _LANES), lower


@_built_in
def take_pair(_: Any, array: Any, offsets: Any) -> Any:
    """For each lane, the float32 at its offset (rounded down) and the one after it."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        addresses = _address(context, builder, array, values[0], builder.fptosi(values[1], _vector(_INT)))
        # llvmlite does not know that many offsets give many addresses.
        addresses.type = _vector(addresses.type)
        pairs = _vector(ir.IntType(64))
        name = f"llvm.masked.gather.v{LANES}i64.v{LANES}p0"
        taken = _call(builder, name, pairs, addresses, _INT(4), _BITS([1] * LANES), pairs(None))
        both = builder.bitcast(taken, _vector(ir.FloatType(), 2 * LANES))
        halves = (_vector(_INT)(list(range(first, 2 * LANES, 2))) for first in (0, 1))
        return context.make_tuple(
            builder, signature.return_type, [builder.shuffle_vector(both, both, half) for half in halves]
        )

    return types.UniTuple(_LANES, 2)(array, _LANES), lower
