"""A log density as a tape for the interpreter, recorded by running its code once on placeholders.

PyTensor needs up to a minute to compile these densities, for each new combination of readings. Recording a tape takes
milliseconds. A placeholder has only the operations that the interpreter has, so anything else is refused.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn, cast

import numpy as np

from bayescorr._support.lanes import WIDTH
from bayescorr.inference.fast import interpreter as vm
from bayescorr.physics import arrays
from bayescorr.physics.arrays import Array

LogDensity = Callable[[np.ndarray], tuple[float, np.ndarray]]
_CHECKED_POINTS = 3
_AGREEMENT = 1e-6
_FLAGS = (vm.A_IS_SAMPLED, vm.A_IS_SINGLE), (vm.B_IS_SAMPLED, vm.B_IS_SINGLE)


class Unsupported(Exception):
    """The interpreter cannot run this density, or runs it differently from NumPy."""


@dataclass(frozen=True)
class _Step:
    out: int
    reads: tuple[np.ndarray, ...]  # the slots of its operands


class _Recorder:
    """Equal instructions run once, and equal constants are stored once."""

    def __init__(self, size: int) -> None:
        self.slots = _in_whole_lanes(size)
        self.steps: dict[tuple[int, ...], _Step] = {}  # by code, count and the three operands
        self.fixed: dict[bytes, int] = {}  # constants in the work array, with their first slot
        self.constants, self.indices = _Store(), _Store()

    def emit(self, code: int, shape: tuple[int, ...], operands: tuple[int, int, int], *reads: np.ndarray) -> Traced:
        count = math.prod(shape)
        if (key := (code, count, *operands)) not in self.steps:
            self.steps[key] = _Step(self._reserve(count), reads)
        return Traced(self, self.steps[key].out + np.arange(count).reshape(shape))

    def place(self, tensor: Array, shape: tuple[int, ...]) -> np.ndarray:
        """Neighbouring slots that hold `tensor`, broadcast to `shape`."""
        if not isinstance(tensor, Traced):
            raw = np.broadcast_to(np.asarray(tensor, dtype=np.float64), shape).tobytes()
            if raw not in self.fixed:
                self.fixed[raw] = self._reserve(len(raw) // 8)
            return self.fixed[raw] + np.arange(len(raw) // 8)
        index = (tensor.index if tensor.shape == shape else np.broadcast_to(tensor.index, shape)).ravel()
        if len(index) < 2 or (index[1:] - index[:-1] == 1).all():
            return index
        return self.emit(vm.GATHER, index.shape, (self.indices.add(index.astype(np.uint64)), 0, 0), index).index

    def needed_for(self, result: int) -> list[tuple[int, ...]]:
        """The instructions that lead to this slot. Others would cost time, and could put NaN into the gradient."""
        needed, kept = np.zeros(self.slots, dtype=bool), []
        needed[result] = True
        for (code, count, *operands), step in reversed(self.steps.items()):
            if needed[step.out : step.out + count].any():
                kept.append((code, step.out, count, *operands))
                for slots in step.reads:
                    needed[slots] = True
        return self._by_depth(kept[::-1])

    def _by_depth(self, instructions: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
        """Neighbours then seldom wait for each other's results, so the processor runs several at once."""
        depth = np.zeros(self.slots, dtype=np.int64)
        for code, out, count, *operands in instructions:
            reads = self.steps[code, count, *operands].reads
            depth[out : out + count] = 1 + max(depth[slots].max(initial=0) for slots in reads)
        return sorted(instructions, key=lambda each: (depth[each[1]], each[0], each[5], each[2]))

    def _reserve(self, count: int) -> int:
        start, self.slots = self.slots, self.slots + _in_whole_lanes(count)
        return start


def _in_whole_lanes(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


class _Store:
    """Arrays of 8-byte numbers, end to end."""

    def __init__(self) -> None:
        self._starts: dict[bytes, int] = {}
        self._length = 0

    def add(self, array: np.ndarray) -> int:
        if (raw := array.tobytes()) not in self._starts:
            self._starts[raw] = self._length
            self._length += array.size
        return self._starts[raw]

    def joined(self, dtype: type) -> np.ndarray:
        return np.frombuffer(b"".join(self._starts), dtype).copy()


def _start(slots: np.ndarray) -> int:
    return int(slots[0]) if len(slots) else 0


def _recorder_and_shape(*tensors: Array) -> tuple[_Recorder, tuple[int, ...]]:
    recorder = next(each.recorder for each in tensors if isinstance(each, Traced))
    shapes = {each.shape if isinstance(each, Traced) else np.shape(each) for each in tensors}
    return recorder, shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)


def _elementwise(code: int, *tensors: Array) -> Traced:
    recorder, shape = _recorder_and_shape(*tensors)
    slots, flags = [], 0
    for tensor, (is_sampled, is_single) in zip(tensors, _FLAGS, strict=False):
        single = _single(tensor)
        slots.append(recorder.place(tensor, shape) if single is None else recorder.place(single, ()))
        flags |= is_sampled * isinstance(tensor, Traced) | is_single * (single is not None)
    a, b = (*map(_start, slots), 0)[:2]
    return recorder.emit(code, shape, (a, b, flags), *slots)


def _single(tensor: Array) -> Array | None:
    """The one value that fills it, if there is one."""
    contents = np.ravel(tensor.index if isinstance(tensor, Traced) else tensor)
    if not len(contents) or contents[-1] != contents[0] or (contents != contents[0]).any():
        return None
    return Traced(tensor.recorder, contents[0]) if isinstance(tensor, Traced) else contents[0]


def _in_order(code: int, *tensors: Array) -> Traced:
    """An instruction that takes its operands whole, one element after another."""
    recorder, shape = _recorder_and_shape(*tensors)
    if code != vm.SWITCH and len(shape) != 1:
        raise Unsupported("it needs a recurrence along something other than a vector")
    slots = [recorder.place(each, shape) for each in tensors]
    a, b, c = (*map(_start, slots), 0)[:3]
    return recorder.emit(code, shape, (a, b, c), *slots)


def _operator(code: int, *, reflected: bool = False, neutral: float | None = None) -> Callable[..., Traced]:
    def apply(self: Traced, other: Array) -> Traced:
        if isinstance(other, float | int) and other == neutral:
            return self
        return _elementwise(code, other, self) if reflected else _elementwise(code, self, other)

    return apply


def _refuse(what: str) -> Callable[..., NoReturn]:
    def refuse(*_: Any, **__: Any) -> NoReturn:
        raise Unsupported(f"it needs {what}")

    return refuse


class Traced:
    """A tensor that depends on the sampler's position: `index` says where each element lies in the work array."""

    __array_ufunc__ = None  # so that NumPy leaves arithmetic to this class, and refuses its own functions

    def __init__(self, recorder: _Recorder, index: np.ndarray) -> None:
        self.recorder, self.index = recorder, np.asarray(index)
        self.shape, self.ndim = self.index.shape, self.index.ndim

    __add__ = __radd__ = _operator(vm.ADD, neutral=0)
    __mul__ = __rmul__ = _operator(vm.MUL, neutral=1)
    __sub__, __rsub__ = _operator(vm.SUB, neutral=0), _operator(vm.SUB, reflected=True)
    __truediv__, __rtruediv__ = _operator(vm.DIV, neutral=1), _operator(vm.DIV, reflected=True)
    __lt__, __gt__ = _operator(vm.LESS), _operator(vm.LESS, reflected=True)
    __rpow__ = _operator(vm.POW, reflected=True)
    # Python would answer these by itself, and wrongly.
    __eq__ = __ne__ = _refuse("a test for equality")
    __bool__ = _refuse("a branch on a sampled value")
    __array__ = __iter__ = _refuse("a NumPy function")

    def __pow__(self, power: Array) -> Traced:
        if isinstance(power, float | int) and power in (2, 0.5):
            return _elementwise(vm.SQR if power == 2 else vm.SQRT, self)
        if isinstance(power, int) and power > 2:  # the instruction is for positive numbers only
            return self ** (power - 1) * self
        return _elementwise(vm.POW, self, power)

    def __neg__(self) -> Traced:
        return self * -1.0

    def __abs__(self) -> Traced:
        return _elementwise(vm.ABS, self)

    def __getitem__(self, key: Any) -> Traced:
        return Traced(self.recorder, self.index[key])


def _total(tensor: Traced) -> Traced:
    slots = tensor.recorder.place(tensor, tensor.shape)
    return tensor.recorder.emit(vm.SUM, tensor.shape[:-1], (_start(slots), 0, tensor.shape[-1]), slots)


def _sum_by(vector: Traced, group: np.ndarray) -> Traced:
    if vector.shape != np.shape(group):
        raise Unsupported("it needs sums by group of something other than a vector")
    recorder, slots = vector.recorder, vector.recorder.place(vector, vector.shape)
    operands = _start(slots), recorder.indices.add(group.astype(np.uint64)), len(group)
    return recorder.emit(vm.SUM_BY, (int(group.max()) + 1,), operands, slots)


def _take(table: Array, index: Traced) -> Traced:
    if isinstance(table, Traced) or np.ndim(table) != 1:
        raise Unsupported("it needs a lookup in something other than a fixed list")
    recorder, table = index.recorder, np.asarray(table, dtype=np.float64)
    slots = recorder.place(index, index.shape)
    return recorder.emit(vm.TAKE, index.shape, (_start(slots), recorder.constants.add(table), len(table)), slots)


def _transform(matrix: Array, vector: Traced) -> Traced:
    if isinstance(matrix, Traced) or np.ndim(matrix) != 2 or vector.shape != np.shape(matrix)[1:]:
        raise Unsupported("it needs a product other than a fixed matrix times a vector")
    recorder, matrix = vector.recorder, np.asarray(matrix, dtype=np.float64)
    used = np.flatnonzero(matrix.any(axis=0))  # most of the unknowns mean nothing to one field
    slots = recorder.place(vector[used], used.shape)
    padded = np.pad(matrix[:, used], ((0, -len(matrix) % WIDTH), (0, 0)))
    blocks = padded.reshape(len(padded) // WIDTH, WIDTH, len(used)).swapaxes(1, 2)
    return recorder.emit(vm.MATVEC, matrix.shape[:1], (_start(slots), recorder.constants.add(blocks), len(used)), slots)


_RECORDINGS: dict[arrays.Function, Callable[..., Traced]] = {
    arrays.exp: partial(_elementwise, vm.EXP),
    arrays.log: partial(_elementwise, vm.LOG),
    arrays.log1p: partial(_elementwise, vm.LOG1P),
    arrays.sqrt: partial(_elementwise, vm.SQRT),
    arrays.erfc: partial(_elementwise, vm.ERFC),
    arrays.normal_cdf: lambda z: _elementwise(vm.ERFC, z * -math.sqrt(0.5)) / 2,
    arrays.normal_quantile: lambda p: _elementwise(vm.ERFCINV, 2 * p) * -math.sqrt(2),
    arrays.maximum: partial(_elementwise, vm.MAX),
    arrays.minimum: partial(_elementwise, vm.MIN),
    arrays.where: lambda condition, yes, no: _in_order(vm.SWITCH, yes, no, condition),
    arrays.floor: partial(_elementwise, vm.FLOOR),
    arrays.take: _take,
    arrays.total: _total,
    arrays.sum_by: _sum_by,
    arrays.transform: _transform,
    arrays.recur: partial(_in_order, vm.RECUR),
    arrays.pivots: partial(_in_order, vm.PIVOTS),
}
for _function, _recording in _RECORDINGS.items():
    _function.register(Traced, _recording)


class Tape:
    """`density` takes `size` numbers and gives one. The tape is compared with it, run by NumPy, at a few points."""

    def __init__(self, density: Callable[[Array], Array], size: int) -> None:
        self.size, recorder = size, _Recorder(size)
        points = np.random.default_rng(0).standard_normal((_CHECKED_POINTS, size))
        with np.errstate(all="ignore"):
            expected = [float(density(point)) for point in points]  # first, so that a plain bug shows as itself
        try:
            result = density(Traced(recorder, np.arange(size)))
        except (TypeError, AttributeError) as error:
            raise Unsupported(f"it needs an operation that the interpreter lacks: {error}") from error
        self._result = int(_total(cast(Traced, result)[None]).index)
        self._tape = np.array(recorder.needed_for(self._result), dtype=np.uint64)
        self._constants = _aligned(recorder.constants.joined(np.float64))
        self._indices = recorder.indices.joined(np.uint64)
        self._values = np.zeros(recorder.slots + WIDTH)  # the last operand's spare lanes need room too
        for raw, start in recorder.fixed.items():
            self._values[start : start + len(raw) // 8] = np.frombuffer(raw)
        self._compare(points, expected)

    def program(self) -> vm.Program:
        """Each thread needs one of its own."""
        values, gradients = _aligned(self._values), _aligned(np.zeros(len(self._values)))
        return vm.Program(self._tape, self._constants, self._indices, values, gradients)

    def function(self) -> LogDensity:
        """The log density and its gradient."""
        program = self.program()
        return lambda q: (vm.run(program, np.ascontiguousarray(q)), program.gradients[: self.size].copy())

    def _compare(self, points: np.ndarray, expected: list[float]) -> None:
        program = self.program()
        for point, theirs in zip(points, expected, strict=True):
            vm.run(program, point)
            ours = program.values[self._result]
            if not np.isclose(ours, theirs, rtol=_AGREEMENT, atol=_AGREEMENT) and np.isfinite([ours, theirs]).any():
                raise Unsupported(f"its interpreter gives a log density of {ours:.9g} where NumPy gives {theirs:.9g}")


def _aligned(array: np.ndarray) -> np.ndarray:
    """A copy in which each group of lanes lies in one line of the processor's cache."""
    room = np.empty(len(array) + WIDTH)
    start = -(room.ctypes.data // 8) % WIDTH
    room[start : start + len(array)] = array
    return room[start : start + len(array)]
