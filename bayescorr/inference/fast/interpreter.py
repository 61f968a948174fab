"""Runs a tape of vector instructions forwards for a log density, and backwards for its gradient.

This one function is compiled once and cached, whatever the model. An instruction is
(code, out, count, a, b, c): `count` results go to the work array from `out` on, with operands from `a` and `b` on.
Every result has room for a whole number of lanes. What lands in the spare ones is never used.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from bayescorr._support import lane_functions, lanes
from bayescorr._support.compiling import compiled
from bayescorr._support.lane_functions import TWO_OVER_ROOT_PI, erfc, erfcinv, exp, log, log1p
from bayescorr._support.lanes import WIDTH, Lanes, filled, if_less, lane_numbers, load, store, summed

(ADD, MUL, SUB, DIV, POW, MAX, MIN, LESS) = range(8)
(SQR, ABS, EXP, LOG, LOG1P, SQRT, ERFC, ERFCINV, FLOOR) = range(8, 17)
(TAKE, SWITCH, GATHER, SUM, SUM_BY, MATVEC, RECUR, PIVOTS) = range(17, 25)
# Up to FLOOR, instructions work element by element, and `c` holds these flags.
A_IS_SAMPLED, B_IS_SAMPLED, A_IS_SINGLE, B_IS_SINGLE = 1, 2, 4, 8

_inlined = register_jitable(forceinline=True, error_model="numpy", _nrt=False)


class Program(NamedTuple):
    tape: np.ndarray
    constants: np.ndarray
    indices: np.ndarray
    values: np.ndarray  # the work array; the position takes its first slots
    gradients: np.ndarray  # of each slot; all 0 between runs, but for the position's


@_inlined
def _value(code: int, x: Lanes, y: Lanes) -> Lanes:
    if code == ADD:
        return x + y
    if code == MUL:
        return x * y
    if code == SUB:
        return x - y
    if code == DIV:
        return x / y
    if code == POW:
        return exp(y * log(x))
    if code == MAX:
        return if_less(x, y, y, x)
    if code == MIN:
        return if_less(y, x, y, x)
    if code == LESS:
        return if_less(x, y, 1.0, 0.0)
    if code == SQR:
        return x * x
    if code == ABS:
        return lanes.absolute(x)
    if code == EXP:
        return exp(x)
    if code == LOG:
        return log(x)
    if code == LOG1P:
        return log1p(x)
    if code == SQRT:
        return lanes.sqrt(x)
    if code == ERFC:
        return erfc(x)
    return erfcinv(x) if code == ERFCINV else lanes.floor(x)


@_inlined
def _gradients(code: int, x: Lanes, y: Lanes, value: Lanes, g: Lanes) -> tuple[Lanes, Lanes]:
    """Of x and y, from the gradient `g` of their result."""
    none = filled(0.0)
    if code == ADD:
        return g, g
    if code == MUL:
        return g * y, g * x
    if code == SUB:
        return g, none - g
    if code == DIV:
        return g / y, none - g / y * value
    if code == POW:
        return if_less(0.0, value, g * value * y / x, 0.0), if_less(0.0, value, g * value * log(x), 0.0)
    if code == MAX:
        return if_less(x, y, 0.0, g), if_less(x, y, g, 0.0)
    if code == MIN:
        return if_less(y, x, 0.0, g), if_less(y, x, g, 0.0)
    if code == SQR:
        return 2.0 * g * x, none
    if code == ABS:
        return if_less(x, 0.0, none - g, g), none
    if code == EXP:
        return g * value, none
    if code == LOG:
        return g / x, none
    if code == LOG1P:
        return g / (1.0 + x), none
    if code == SQRT:
        return 0.5 * g / value, none
    if code == ERFC:
        return -TWO_OVER_ROOT_PI * g * exp(none - x * x), none
    if code == ERFCINV:
        return (-1 / TWO_OVER_ROOT_PI) * g * exp(value * value), none
    return none, none


@_inlined
def _operand(v: np.ndarray, start: int, offset: int, is_single: int) -> Lanes:
    return filled(v[np.uint64(start)]) if is_single else load(v, start + offset)


@_inlined
def _each_forward(code: int, out: int, count: int, a: int, b: int, flags: int, v: np.ndarray) -> None:
    for i in range(0, count, WIDTH):
        store(v, out + i, _value(code, _operand(v, a, i, flags & A_IS_SINGLE), _operand(v, b, i, flags & B_IS_SINGLE)))


@_inlined
def _each_backward(code: int, out: int, count: int, a: int, b: int, flags: int, v: np.ndarray, g: np.ndarray) -> None:
    sum_of_a = sum_of_b = filled(0.0)
    for i in range(0, count, WIDTH):
        x, y = _operand(v, a, i, flags & A_IS_SINGLE), _operand(v, b, i, flags & B_IS_SINGLE)
        of_a, of_b = _gradients(code, x, y, load(v, out + i), load(g, out + i))
        store(g, out + i, filled(0.0))
        if count - i < WIDTH:
            of_a, of_b = if_less(lane_numbers(), count - i, of_a, 0.0), if_less(lane_numbers(), count - i, of_b, 0.0)
        sum_of_a, sum_of_b = sum_of_a + of_a, sum_of_b + of_b
        if flags & (A_IS_SAMPLED | A_IS_SINGLE) == A_IS_SAMPLED:
            store(g, a + i, load(g, a + i) + of_a)
        if flags & (B_IS_SAMPLED | B_IS_SINGLE) == B_IS_SAMPLED:
            store(g, b + i, load(g, b + i) + of_b)
    if flags & A_IS_SAMPLED and flags & A_IS_SINGLE:
        g[np.uint64(a)] += summed(sum_of_a)
    if flags & B_IS_SAMPLED and flags & B_IS_SINGLE:
        g[np.uint64(b)] += summed(sum_of_b)


@_inlined
def _whole_forward(code: int, out: int, count: int, a: int, b: int, c: int, program: Program) -> None:
    """Its numbers are unsigned, so that indexing need not allow for negative ones."""
    _, constants, indices, v, _ = program
    one = np.uint64(1)
    if code == TAKE:  # from the `c` constants that start at `b`
        for i in range(count):
            v[out + i] = constants[b + np.uint64(v[a + i])] if 0 <= v[a + i] < c else np.nan
    elif code == SWITCH:
        for i in range(count):
            v[out + i] = v[a + i] if v[c + i] != 0 else v[b + i]
    elif code == GATHER:
        for i in range(count):
            v[out + i] = v[indices[a + i]]
    elif code == SUM:  # of `c` neighbours each
        for i in range(count):
            value = 0.0
            for j in range(c):
                value += v[a + i * c + j]
            v[out + i] = value
    elif code == SUM_BY:  # of `c` values, whose groups are the indices from `b` on
        for i in range(count):
            v[out + i] = 0.0
        for j in range(c):
            v[out + indices[b + j]] += v[a + j]
    elif code == MATVEC:  # the `c` columns lie from `b` on, in blocks of a lane's width
        for i in range(0, np.int64(count), WIDTH):
            block, total = np.int64(b) + i * np.int64(c), filled(0.0)
            for j in range(c):
                total = total + load(constants, block + np.int64(j) * WIDTH) * v[a + j]
            store(v, np.int64(out) + i, total)
    elif code == RECUR:  # result = a + b × the result before
        v[out] = v[a]
        for i in range(one, count):
            v[out + i] = v[a + i] + v[b + i] * v[out + i - one]
    else:  # PIVOTS: result = a − b / the result before
        v[out] = v[a]
        for i in range(one, count):
            v[out + i] = v[a + i] - v[b + i] / v[out + i - one]


@_inlined
def _whole_backward(code: int, out: int, count: int, a: int, b: int, c: int, program: Program) -> None:
    _, constants, indices, v, g = program
    one = np.uint64(1)
    if code == SWITCH:
        for i in range(count):
            g[(a if v[c + i] != 0 else b) + i] += g[out + i]
    elif code == GATHER:
        for i in range(count):
            g[indices[a + i]] += g[out + i]
    elif code == SUM:
        for i in range(count):
            value = g[out + i]
            for j in range(c):
                g[a + i * c + j] += value
    elif code == SUM_BY:
        for j in range(c):
            g[a + j] += g[out + indices[b + j]]
    elif code == MATVEC:
        for j in range(c):
            column, total = np.int64(b) + np.int64(j) * WIDTH, filled(0.0)
            for i in range(0, np.int64(count), WIDTH):
                total = total + load(constants, column + i * np.int64(c)) * load(g, np.int64(out) + i)
            g[a + j] += summed(total)
    elif code >= RECUR:
        for step in range(one, count):
            here, i = out + count - step, count - step
            before = v[here - one]
            g[a + i] += g[here]
            g[b + i] += g[here] * before if code == RECUR else -g[here] / before
            g[here - one] += g[here] * (v[b + i] if code == RECUR else v[b + i] / (before * before))
        g[a] += g[out]
    for i in range(count):
        g[out + i] = 0.0


@compiled(using=(lanes, lane_functions), _nrt=False)
def run(program: Program, q: np.ndarray) -> float:
    """The log density at `q`, or minus infinity where it has no gradient. That is left in `program.gradients`."""
    tape, _, _, v, g = program
    for i in range(len(q)):
        v[i], g[i] = q[i], 0.0
    for step in range(len(tape)):
        code, out, count, a, b, c = _instruction(tape, step)
        # The commonest codes are named, so that each gets a loop of its own.
        if code == ADD:
            _each_forward(ADD, out, count, a, b, c, v)
        elif code == MUL:
            _each_forward(MUL, out, count, a, b, c, v)
        elif code == SUB:
            _each_forward(SUB, out, count, a, b, c, v)
        elif code == DIV:
            _each_forward(DIV, out, count, a, b, c, v)
        elif code <= FLOOR:
            _each_forward(code, out, count, a, b, c, v)
        else:
            _whole_forward(code, tape[step, 1], tape[step, 2], tape[step, 3], tape[step, 4], tape[step, 5], program)
    result = tape[-1, 1]
    g[result] = 1.0
    for step in range(len(tape) - 1, -1, -1):
        code, out, count, a, b, c = _instruction(tape, step)
        if code == ADD:
            _each_backward(ADD, out, count, a, b, c, v, g)
        elif code == MUL:
            _each_backward(MUL, out, count, a, b, c, v, g)
        elif code == SUB:
            _each_backward(SUB, out, count, a, b, c, v, g)
        elif code == DIV:
            _each_backward(DIV, out, count, a, b, c, v, g)
        elif code <= FLOOR:
            _each_backward(code, out, count, a, b, c, v, g)
        else:
            _whole_backward(code, tape[step, 1], tape[step, 2], tape[step, 3], tape[step, 4], tape[step, 5], program)
    check = v[result]
    for i in range(len(q)):
        check += g[i]
    return v[result] if math.isfinite(check) else -np.inf


@_inlined
def _instruction(tape: np.ndarray, step: int) -> tuple[Any, ...]:
    row = tape[step]
    return np.int64(row[0]), np.int64(row[1]), np.int64(row[2]), np.int64(row[3]), np.int64(row[4]), np.int64(row[5])
