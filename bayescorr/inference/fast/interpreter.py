"""Runs a tape of vector instructions forwards for a log density, and backwards for its gradient.

This one function is compiled once and cached, whatever the model. An instruction is
(code, out, count, a, b, c): `count` results go to the work array from `out` on, with operands from `a`, `b` and `c` on.
"""

import math

import numpy as np

from bayescorr.compiling import compiled

(ADD, SUB, MUL, DIV, POW, MAX, MIN) = range(7)  # two operands; `c` has bit 0 or 1 set where `a` or `b` needs a gradient
(NEG, SQR, ABS, EXP, LOG, LOG1P, SQRT, ERFC, ERFCINV) = range(7, 16)
(LESS, FLOOR, TAKE, SWITCH, GATHER, FILL, SUM, MATVEC, SUM_BY) = range(16, 25)

_TWO_OVER_ROOT_PI = 2 / math.sqrt(math.pi)
_FAST = {"reassoc", "contract"}


@compiled(fastmath=_FAST)
def _erfcinv(y: float) -> float:
    """Abramowitz and Stegun's 26.2.23, then one step of Halley's method. SciPy's cannot be cached."""
    tail = min(y, 2 - y)
    t = math.sqrt(-2 * math.log(tail / 2))
    x = (
        t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)))
    ) / math.sqrt(2)
    step = (math.erfc(x) - tail) / (_TWO_OVER_ROOT_PI * math.exp(-x * x))
    x += step / (1 - x * step)
    return x if y <= 1 else -x


@compiled(fastmath=_FAST)
def _forward(tape: np.ndarray, constants: np.ndarray, indices: np.ndarray, v: np.ndarray) -> None:
    for step in range(len(tape)):
        code, out, count, a, b, c = (
            tape[step, 0],
            tape[step, 1],
            tape[step, 2],
            tape[step, 3],
            tape[step, 4],
            tape[step, 5],
        )
        if code == ADD:
            for i in range(count):
                v[out + i] = v[a + i] + v[b + i]
        elif code == SUB:
            for i in range(count):
                v[out + i] = v[a + i] - v[b + i]
        elif code == MUL:
            for i in range(count):
                v[out + i] = v[a + i] * v[b + i]
        elif code == DIV:
            for i in range(count):
                v[out + i] = v[a + i] / v[b + i]
        elif code == POW:
            for i in range(count):
                v[out + i] = v[a + i] ** v[b + i]
        elif code == MAX:
            for i in range(count):
                v[out + i] = v[b + i] if v[b + i] > v[a + i] else v[a + i]
        elif code == MIN:
            for i in range(count):
                v[out + i] = v[b + i] if v[b + i] < v[a + i] else v[a + i]
        elif code == NEG:
            for i in range(count):
                v[out + i] = -v[a + i]
        elif code == SQR:
            for i in range(count):
                v[out + i] = v[a + i] * v[a + i]
        elif code == ABS:
            for i in range(count):
                v[out + i] = abs(v[a + i])
        elif code == EXP:
            for i in range(count):
                v[out + i] = math.exp(v[a + i])
        elif code == LOG:
            for i in range(count):
                v[out + i] = math.log(v[a + i])
        elif code == LOG1P:
            for i in range(count):
                v[out + i] = math.log1p(v[a + i])
        elif code == SQRT:
            for i in range(count):
                v[out + i] = math.sqrt(v[a + i])
        elif code == ERFC:
            for i in range(count):
                v[out + i] = math.erfc(v[a + i])
        elif code == ERFCINV:
            for i in range(count):
                v[out + i] = _erfcinv(v[a + i])
        elif code == LESS:
            for i in range(count):
                v[out + i] = v[a + i] < v[b + i]
        elif code == FLOOR:
            for i in range(count):
                v[out + i] = np.floor(v[a + i])
        elif code == TAKE:  # from the `c` constants that start at `b`
            for i in range(count):
                v[out + i] = constants[b + np.uint64(v[a + i])] if 0 <= v[a + i] < c else np.nan
        elif code == SWITCH:
            for i in range(count):
                v[out + i] = v[a + i] if v[c + i] != 0 else v[b + i]
        elif code == GATHER:
            for i in range(count):
                v[out + i] = v[indices[a + i]]
        elif code == FILL:
            value = v[a]
            for i in range(count):
                v[out + i] = value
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
        else:  # MATVEC, with rows of `c` constants from `b` on
            for i in range(count):
                value = 0.0
                for j in range(c):
                    value += constants[b + i * c + j] * v[a + j]
                v[out + i] = value


@compiled(fastmath=_FAST)
def _backward(tape: np.ndarray, constants: np.ndarray, indices: np.ndarray, v: np.ndarray, g: np.ndarray) -> None:
    for step in range(len(tape) - 1, -1, -1):
        code, out, count, a, b, c = (
            tape[step, 0],
            tape[step, 1],
            tape[step, 2],
            tape[step, 3],
            tape[step, 4],
            tape[step, 5],
        )
        if code <= MIN:
            for side in range(2):
                if not np.int64(c) >> side & 1:
                    continue
                own, other = (b, a) if side else (a, b)
                if code <= SUB:
                    sign = -1.0 if side and code == SUB else 1.0
                    for i in range(count):
                        g[own + i] += sign * g[out + i]
                elif code == MUL:
                    for i in range(count):
                        g[own + i] += g[out + i] * v[other + i]
                elif code == DIV:
                    for i in range(count):
                        g[own + i] += g[out + i] * (-v[out + i] if side else 1.0) / v[b + i]
                elif code == POW:
                    for i in range(count):
                        slope = v[out + i] * math.log(v[a + i]) if side else v[b + i] * v[a + i] ** (v[b + i] - 1)
                        g[own + i] += g[out + i] * slope if v[out + i] != 0 else 0.0
                else:
                    for i in range(count):
                        g[own + i] += g[out + i] if (v[out + i] == v[a + i]) != (side == 1) else 0.0
        elif code == NEG:
            for i in range(count):
                g[a + i] -= g[out + i]
        elif code == SQR:
            for i in range(count):
                g[a + i] += 2 * g[out + i] * v[a + i]
        elif code == ABS:
            for i in range(count):
                g[a + i] += g[out + i] if v[a + i] >= 0 else -g[out + i]
        elif code == EXP:
            for i in range(count):
                g[a + i] += g[out + i] * v[out + i]
        elif LOG <= code <= LOG1P:
            for i in range(count):
                g[a + i] += g[out + i] / (v[a + i] + (code == LOG1P))
        elif code == SQRT:
            for i in range(count):
                g[a + i] += g[out + i] / (2 * v[out + i])
        elif code == ERFC:
            for i in range(count):
                g[a + i] -= g[out + i] * _TWO_OVER_ROOT_PI * math.exp(-v[a + i] * v[a + i])
        elif code == ERFCINV:
            for i in range(count):
                g[a + i] -= g[out + i] / _TWO_OVER_ROOT_PI * math.exp(v[out + i] * v[out + i])
        elif code == SWITCH:
            for i in range(count):
                g[(a if v[c + i] != 0 else b) + i] += g[out + i]
        elif code == GATHER:
            for i in range(count):
                g[indices[a + i]] += g[out + i]
        elif code == FILL:
            value = 0.0
            for i in range(count):
                value += g[out + i]
            g[a] += value
        elif code == SUM:
            for i in range(count):
                value = g[out + i]
                for j in range(c):
                    g[a + i * c + j] += value
        elif code == SUM_BY:
            for j in range(c):
                g[a + j] += g[out + indices[b + j]]
        elif code == MATVEC:
            for i in range(count):
                value = g[out + i]
                for j in range(c):
                    g[a + j] += constants[b + i * c + j] * value


@compiled(fastmath=_FAST)
def run(tape: np.ndarray, constants: np.ndarray, indices: np.ndarray, work: np.ndarray, q: np.ndarray) -> float:
    """The log density at `q`. `work` is [2, slot]: values, then gradients; `q` takes its first slots."""
    v, g = work[0], work[1]
    for i in range(len(q)):
        v[i] = q[i]
    for i in range(len(g)):
        g[i] = 0.0
    _forward(tape, constants, indices, v)
    result = tape[-1, 1]
    g[result] = 1.0
    _backward(tape, constants, indices, v, g)
    check = 0.0
    for i in range(len(q)):
        check += g[i]
    return v[result] if math.isfinite(check) else -np.inf
