"""Eight numbers as one value for Numba, which the processor works on side by side.

A compiler leaves a loop to run one by one if it is short, or if it calls the C library.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
Lanes = Any  # in compiled code only

_NUMBERS, _BITS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)
_MANTISSA_BITS, _BIAS = ir.Constant(_BITS, 52), ir.Constant(_BITS, 1023)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _NUMBERS)


def _instruction(emit: Callable[..., Any], *given: Any, result: Any = _LANES) -> tuple[Any, Callable[..., Any]]:
    """What `intrinsic` wants, for code that takes lanes. A plain number fills all of them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def as_lanes(value: Any, kind: Any) -> Any:
            if kind == _LANES:
                return value
            number = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(ir.Constant(_NUMBERS, None), number, ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))

        return emit(builder, *map(as_lanes, arguments, signature.args))

    return result(*given), generate


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    start = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(start, [index]), _NUMBERS.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """From `index` on. Nothing checks that the array is long enough."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=8, typ=_NUMBERS)

    return _LANES(array, types.int64), generate


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=8)

    return types.void(array, types.int64, _LANES), generate


@intrinsic
def filled(_: Any, number: Any) -> Any:
    return _instruction(lambda builder, lanes: lanes, number)


@intrinsic
def lane_numbers(_: Any) -> Any:
    return _instruction(lambda builder: ir.Constant(_NUMBERS, [float(lane) for lane in range(WIDTH)]))


@intrinsic
def summed(_: Any, lanes: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        parts = [builder.extract_element(x, ir.IntType(32)(lane)) for lane in range(WIDTH)]
        while len(parts) > 1:
            parts = [builder.fadd(*pair) for pair in zip(parts[::2], parts[1::2], strict=True)]
        return parts[0]

    return _instruction(emit, lanes, result=types.float64)


@intrinsic
def if_less(_: Any, left: Any, right: Any, yes: Any, no: Any) -> Any:
    """`no` where either side is NaN."""
    return _instruction(lambda b, x, y, *choice: b.select(b.fcmp_ordered("<", x, y), *choice), left, right, yes, no)


@intrinsic
def power_of_two(_: Any, exponent: Any) -> Any:
    """For whole numbers from −1022 to 1023."""

    def emit(builder: Any, x: Any) -> Any:
        return builder.bitcast(builder.shl(builder.add(builder.fptosi(x, _BITS), _BIAS), _MANTISSA_BITS), _NUMBERS)

    return _instruction(emit, exponent)


@intrinsic
def binary_exponent(_: Any, positive: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        return builder.sitofp(builder.sub(builder.lshr(builder.bitcast(x, _BITS), _MANTISSA_BITS), _BIAS), _NUMBERS)

    return _instruction(emit, positive)


def _built_in(name: str) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(_NUMBERS, [_NUMBERS])
        return builder.call(get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), [x])

    return intrinsic(lambda _, lanes: _instruction(emit, lanes))


sqrt, floor, absolute = map(_built_in, ("sqrt", "floor", "fabs"))


def _define(operation: Callable[..., Any], name: str) -> None:
    def emit(builder: Any, x: Any, y: Any) -> Any:
        return getattr(builder, name)(x, y, flags=("contract",))

    apply = intrinsic(lambda _, x, y: _instruction(emit, x, y))
    overload(operation)(lambda x, y: (lambda x, y: apply(x, y)) if _LANES in (x, y) else None)


for _operation, _name in {
    operator.add: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
}.items():
    _define(_operation, _name)
