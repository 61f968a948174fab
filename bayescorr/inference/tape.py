"""A PyMC model's log density as a tape for the interpreter.

PyTensor's own Numba backend needs about a minute to compile these graphs, for each new combination
of readings. Recording a tape takes a fraction of a second, and it runs faster too.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from bayescorr.inference import interpreter as vm

_BINARY = {
    "Add": vm.ADD,
    "Sub": vm.SUB,
    "Mul": vm.MUL,
    "TrueDiv": vm.DIV,
    "Pow": vm.POW,
    "Maximum": vm.MAX,
    "Minimum": vm.MIN,
}
_UNARY = {
    "Neg": vm.NEG,
    "Sqr": vm.SQR,
    "Abs": vm.ABS,
    "Exp": vm.EXP,
    "Log": vm.LOG,
    "Log1p": vm.LOG1P,
    "Sqrt": vm.SQRT,
    "Erfc": vm.ERFC,
    "Erfcinv": vm.ERFCINV,
    "Floor": vm.FLOOR,
}
_REARRANGING = ("DimShuffle", "Subtensor", "AdvancedSubtensor", "AdvancedSubtensor1", "Reshape", "SpecifyShape")

LogDensity = Callable[[np.ndarray], tuple[float, np.ndarray]]


@dataclass(frozen=True)
class _Slots:
    """A tensor that depends on the parameters: where each element lies in the work array."""

    index: np.ndarray


class Tape:
    """Whatever does not depend on `parameters` is worked out while recording, with the data as they are then."""

    def __init__(self, log_density: Any, parameters: Any, size: int) -> None:
        self.size = self._slots = size
        self._steps: dict[tuple[int, ...], int] = {}  # instruction: its first slot; equal instructions run once
        self._fixed: dict[bytes, int] = {}
        self._constants: dict[bytes, int] = {}
        self._indices: dict[bytes, int] = {}
        result = self._record(log_density, {parameters: _Slots(np.arange(size))})
        self._emit(vm.SUM, 1, self._place(result, ()), 0, 1)
        self._tape = np.array([(code, out, *rest) for (code, *rest), out in self._steps.items()], dtype=np.uint64)
        self._work = np.zeros((2, self._slots))
        for raw, start in self._fixed.items():
            self._work[0, start : start + len(raw) // 8] = np.frombuffer(raw)

    def function(self) -> LogDensity:
        """The log density and its gradient. Each thread needs one of its own."""
        tape, work = self._tape, self._work.copy()
        constants, indices = np.frombuffer(b"".join(self._constants)), np.frombuffer(b"".join(self._indices), np.uint64)
        gradient = work[1, : self.size]
        return lambda q: (vm.run(tape, constants, indices, work, q), gradient.copy())

    def _record(self, output: Any, known: dict[Any, Any]) -> Any:
        pending = [output]
        while pending:
            variable = pending.pop()
            if variable in known:
                continue
            if (node := variable.owner) is None:
                known[variable] = variable.get_value(borrow=True) if hasattr(variable, "get_value") else variable.data
            elif missing := [each for each in node.inputs if each not in known]:
                pending += [variable, *missing]
            else:
                known[variable] = self._apply(node, [known[each] for each in node.inputs])
        return known[output]

    def _apply(self, node: Any, inputs: list[Any]) -> Any:
        name, first = type(node.op).__name__, inputs[0] if inputs else None
        if not any(isinstance(each, _Slots) for each in inputs):
            return _perform(node, inputs)
        if name == "Elemwise":
            return self._elementwise(type(node.op.scalar_op).__name__.removeprefix("Scalar"), inputs)
        if name in ("Shape", "Shape_i"):
            return _perform(node, [_index(first)])
        if name in _REARRANGING and isinstance(first, _Slots):
            return _Slots(np.asarray(_perform(node, [first.index.astype(np.float64), *inputs[1:]])).astype(np.int64))
        if name.startswith("AdvancedSubtensor"):
            table, shape = np.asarray(first, dtype=np.float64), inputs[1].index.shape
            return self._emit(
                vm.TAKE, shape, self._place(inputs[1], shape), _stored(self._constants, table), len(table)
            )
        if name == "MakeVector":
            return _Slots(np.array([self._place(each, ()) for each in inputs]))
        if name == "Sum":
            index = _index(first)
            axes = tuple(range(index.ndim)) if node.op.axis is None else tuple(node.op.axis)
            moved = np.moveaxis(index, axes, range(-len(axes), 0))
            shape, width = moved.shape[: index.ndim - len(axes)], int(np.prod([index.shape[axis] for axis in axes]))
            return self._emit(vm.SUM, shape, self._place(_Slots(moved), moved.shape), 0, width)
        if name == "Dot" and not isinstance(first, _Slots):
            matrix, vector = np.asarray(first, dtype=np.float64), inputs[1]
            shape = (len(matrix), *vector.index.shape[1:])
            start = self._place(vector, vector.index.shape)
            return self._emit(vm.MATVEC, shape, start, _stored(self._constants, matrix), matrix.shape[1])
        raise NotImplementedError(f"The tape has no instruction for {node.op}")

    def _elementwise(self, name: str, inputs: list[Any]) -> Any:
        shape = np.broadcast_shapes(*(np.shape(each.index if isinstance(each, _Slots) else each) for each in inputs))
        if name in ("Cast", "Identity", "Second"):
            last = inputs[-1]
            return (
                _Slots(np.broadcast_to(last.index, shape)) if isinstance(last, _Slots) else np.broadcast_to(last, shape)
            )
        if name == "Pow" and not isinstance(inputs[1], _Slots) and np.all(inputs[1] == 2):
            name, inputs = "Sqr", inputs[:1]
        if name in _BINARY:

            def combine(a: Any, b: Any) -> _Slots:
                needs = isinstance(a, _Slots) + 2 * isinstance(b, _Slots)
                return self._emit(_BINARY[name], shape, self._place(a, shape), self._place(b, shape), needs)

            return reduce(combine, inputs)
        starts = [self._place(each, shape) for each in inputs]
        if name in _UNARY:
            return self._emit(_UNARY[name], shape, starts[0], 0, 0)
        if name in ("LT", "GT"):
            return self._emit(vm.LESS, shape, starts[name == "GT"], starts[name == "LT"], 0)
        if name == "Switch":
            return self._emit(vm.SWITCH, shape, starts[1], starts[2], starts[0])
        raise NotImplementedError(f"The tape has no instruction for {name}")

    def _place(self, tensor: Any, shape: tuple[int, ...]) -> int:
        """The first of the neighbouring slots that hold `tensor`, broadcast to `shape`."""
        if not isinstance(tensor, _Slots):
            raw = np.broadcast_to(tensor, shape).astype(np.float64).tobytes()
            if raw not in self._fixed:
                self._fixed[raw] = self._reserve(len(raw) // 8)
            return self._fixed[raw]
        index = np.broadcast_to(tensor.index, shape).ravel()
        if len(index) == 0 or np.all(np.diff(index) == 1):
            return int(index[0]) if len(index) else 0
        if np.all(index == index[0]):
            return int(self._emit(vm.FILL, len(index), int(index[0]), 0, 0).index[0])
        return int(self._emit(vm.GATHER, len(index), _stored(self._indices, index.astype(np.uint64)), 0, 0).index[0])

    def _emit(self, code: int, shape: int | tuple[int, ...], a: int, b: int, c: int) -> _Slots:
        count = int(np.prod(shape))
        if (key := (code, count, a, b, c)) not in self._steps:
            self._steps[key] = self._reserve(count)
        return _Slots(self._steps[key] + np.arange(count).reshape(shape))

    def _reserve(self, count: int) -> int:
        self._slots += count
        return self._slots - count


def _index(tensor: Any) -> np.ndarray:
    return np.asarray(tensor.index)


def _stored(store: dict[bytes, int], array: np.ndarray) -> int:
    """Where `array` starts among those in `store`, once they are joined."""
    return store.setdefault(array.tobytes(), sum(map(len, store)) // 8)


def _perform(node: Any, inputs: list[Any]) -> Any:
    outputs: list[list[Any]] = [[None]]
    if type(node.op).__name__ in ("Elemwise", "DimShuffle"):
        inputs = [np.asarray(each) for each in inputs]
    node.op.perform(node, inputs, outputs)
    return outputs[0][0]
