"""A user's margin: arithmetic that is parsed against a list of allowed operations, and never executed."""

from __future__ import annotations

import ast
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from bayescorr._support import limits
from bayescorr._support.errors import InputError, choices

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_OF_TWO: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
}
_OF_SEVERAL: dict[str, Callable[..., Any]] = {"min": np.minimum, "max": np.maximum}
_OF_ONE = {name: getattr(np, name) for name in ("abs", "sqrt", "exp", "log", "sin", "cos")}
FUNCTIONS = (*_OF_SEVERAL, *_OF_ONE)
_ALLOWED = f"Use numbers, names, + - * / ** and {', '.join(FUNCTIONS)}."


@dataclass(frozen=True)
class Formula:
    """A number, a name, or an operation on `parts`."""

    head: float | str
    parts: tuple[Formula, ...] = ()

    @property
    def names(self) -> list[str]:
        own = [self.head] if isinstance(self.head, str) and not self.parts else []
        return list(dict.fromkeys([*own, *(name for part in self.parts for name in part.names)]))

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        if not isinstance(self.head, str):
            return np.float64(self.head)
        if not self.parts:
            return values[self.head]
        operands = [part.evaluate(values) for part in self.parts]
        with np.errstate(all="ignore"):
            if self.head in _OF_ONE:
                return _OF_ONE[self.head](*operands)
            return reduce((_OF_TWO | _OF_SEVERAL)[self.head], operands)

    def ties(self, first: str, second: str) -> bool:
        """Whether the two act on each other, as a rate and the time do, and are not merely added or compared."""
        if self.head in ("+", "-", "min", "max"):
            return any(part.ties(first, second) for part in self.parts)
        if sum(bool({first, second} & set(part.names)) for part in self.parts) == 1:
            return any(part.ties(first, second) for part in self.parts)
        return bool(self.parts) and {first, second} <= set(self.names)

    def is_linear_in(self, *names: str) -> bool:
        """In these names together, whatever it does with the others."""
        using = [part for part in self.parts if set(names) & set(part.names)]
        if self.head == "*":
            is_allowed = len(using) < 2
        elif self.head == "/":
            is_allowed = set(names).isdisjoint(self.parts[1].names)
        else:
            is_allowed = self.head in ("+", "-") or not using
        return is_allowed and all(part.is_linear_in(*names) for part in using)


@lru_cache(maxsize=256)
def parse(text: str) -> Formula:
    if len(text) > limits.MARGIN_LENGTH:
        raise InputError(f"is over {limits.MARGIN_LENGTH:,} characters long. Shorten it.")
    if "#" in text:
        raise InputError(f'has a "#", which would hide the rest of it. {_ALLOWED}')
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(" ".join(text.split()), mode="eval")
        return _formula(tree.body, 0)
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        raise InputError(f"cannot be read as arithmetic. Check its brackets and signs. {_ALLOWED}") from None


def _formula(node: ast.AST, depth: int) -> Formula:
    if depth > limits.MARGIN_DEPTH:
        raise InputError(f"is over {limits.MARGIN_DEPTH} operations deep. Simplify it.")
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool) and np.isfinite(
            float(number)
        ):
            return Formula(float(number))
        case ast.Name(id=name):
            return Formula(name)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return Formula("-" if isinstance(sign, ast.USub) else "+", (Formula(0.0), _formula(operand, depth + 1)))
        case ast.BinOp(op=ast.BitXor()):
            raise InputError('has "^". Write a power as **.')
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return Formula(_OPERATORS[type(operator)], (_formula(left, depth + 1), _formula(right, depth + 1)))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            _check_call(name, len(arguments))
            return Formula(name, tuple(_formula(each, depth + 1) for each in arguments))
    raise InputError(f'has "{ast.unparse(node)[:40]}", which is not allowed. {_ALLOWED}')


def _check_call(name: str, count: int) -> None:
    if name not in FUNCTIONS:
        raise InputError(f'calls "{name[:40]}", which is not allowed. {choices(name, FUNCTIONS)}')
    if (count != 1) if name in _OF_ONE else (count < 2):
        raise InputError(f"gives {name} {count} values, but it takes {'one' if name in _OF_ONE else 'two or more'}.")
