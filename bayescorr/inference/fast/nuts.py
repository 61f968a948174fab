"""The No-U-Turn sampler, compiled, with draws chosen along the whole trajectory.

nutpie and PyMC can only call the tape through Python, whose lock then makes the chains wait for each other.
A step that is too long for its place is made again in parts, as in WALNUTS (Bou-Rabee and others 2025).
So a rare cliff in the density does not force short steps everywhere.
Momenta are held in units of `scale`, in which the mass matrix is the identity.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from bayescorr._support import lane_functions, lanes
from bayescorr._support.compiling import compiled
from bayescorr.inference.fast import interpreter
from bayescorr.inference.fast.interpreter import Program, run

DEEPEST = 10  # doublings of a trajectory
_DIVERGENCE = 1000.0  # of the energy, as in PyMC
_TOLERANCE = 2.0  # of the energy's change in one step
_MOST_PARTS = 128
_POSITION, _GRADIENT, _MOMENTUM = range(3)  # the rows of a state
_FIRST, _LAST, _SUM = range(3)  # the rows of a stretch of a trajectory, which are all momenta

_helper = register_jitable(fastmath={"reassoc", "contract"}, error_model="numpy", _nrt=False)


class Transition(NamedTuple):
    log_density: float
    energy: float
    acceptance: float
    steps: int
    diverged: bool


@_helper
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@_helper
def _leapfrog(program: Program, state: np.ndarray, scale: np.ndarray, step: float) -> tuple[float, float]:
    """Move the state, and give its log density and its energy."""
    position, gradient, momentum, found = state[_POSITION], state[_GRADIENT], state[_MOMENTUM], program.gradients
    for i in range(len(scale)):
        momentum[i] += step / 2 * scale[i] * gradient[i]
        position[i] += step * scale[i] * momentum[i]
    log_density, squares = run(program, position), 0.0
    for i in range(len(scale)):
        gradient[i] = found[i]
        momentum[i] += step / 2 * scale[i] * found[i]
        squares += momentum[i] * momentum[i]
    return log_density, squares / 2 - log_density


@_helper
def _in_parts(program: Program, state: np.ndarray, scale: np.ndarray, step: float, parts: int) -> tuple[float, float]:
    found = (0.0, 0.0)
    for _ in range(parts):
        found = _leapfrog(program, state, scale, step / parts)
        if not found[1] < np.inf:
            break
    return found


@_helper
def _copy_state(source: np.ndarray, target: np.ndarray) -> None:
    for row in range(3):
        _copy(source[row], target[row])


@_helper
def _step(
    program: Program, state: np.ndarray, energy: float, scale: np.ndarray, step: float, spare: np.ndarray
) -> tuple[tuple[float, float], int]:
    """In as few parts as keep the `energy`. Gives what `_leapfrog` does, and their number.

    That is 0 if the way back would take fewer, since the chain could then not be reversed.
    """
    _copy_state(state, spare)
    parts, found = 1, _leapfrog(program, state, scale, step)
    while not abs(found[1] - energy) <= _TOLERANCE and parts < _MOST_PARTS:
        _copy_state(spare, state)
        parts *= 2
        found = _in_parts(program, state, scale, step, parts)
    fewer = 1
    while fewer < parts:
        _copy_state(state, spare)
        if abs(_in_parts(program, spare, scale, -step, fewer)[1] - found[1]) <= _TOLERANCE:
            return found, 0
        fewer *= 2
    return found, parts


@_helper
def _join(earlier: np.ndarray, later: np.ndarray) -> bool:
    """Add a stretch to the one before it. True if the two together turn back, or either with the other's next point."""
    whole_first = whole_last = ahead_first = ahead_last = behind_first = behind_last = 0.0
    for i in range(earlier.shape[1]):
        whole = earlier[_SUM, i] + later[_SUM, i]
        ahead, behind = earlier[_SUM, i] + later[_FIRST, i], earlier[_LAST, i] + later[_SUM, i]
        whole_first += whole * earlier[_FIRST, i]
        whole_last += whole * later[_LAST, i]
        ahead_first += ahead * earlier[_FIRST, i]
        ahead_last += ahead * later[_FIRST, i]
        behind_first += behind * earlier[_LAST, i]
        behind_last += behind * later[_LAST, i]
        earlier[_SUM, i], earlier[_LAST, i] = whole, later[_LAST, i]
    return min(whole_first, whole_last, ahead_first, ahead_last, behind_first, behind_last) <= 0


@_helper
def _add_point(stretches: np.ndarray, number: int, momentum: np.ndarray) -> bool:
    """The stretches hold the points so far as a binary number does. True if any that are joined turn back."""
    top, carries = 1, number
    while carries:
        top, carries = top + (carries & 1), carries >> 1
    for row in range(3):
        _copy(momentum, stretches[top, row])
    while number & 1:
        top, number = top - 1, number >> 1
        if _join(stretches[top], stretches[top + 1]):
            return True
    return False


@register_jitable(error_model="numpy")
def _transition(
    program: Program,
    draw: np.ndarray,
    log_density: float,
    scale: np.ndarray,
    step: float,
    rng: np.random.Generator,
    room: np.ndarray,
) -> Transition:
    """Replace the state `draw` by the next. `room` is [DEEPEST + 6, 3, coordinate]."""
    ends, candidate, spare, stretches = (
        room[:2],
        room[2],
        room[3],
        room[4:],
    )  # the first stretch is the trajectory so far
    start_energy = -log_density
    for i in range(len(scale)):
        draw[_MOMENTUM, i] = momentum = rng.standard_normal()
        start_energy += momentum * momentum / 2
    for row in range(3):
        _copy(draw[row], ends[0, row])
        _copy(draw[row], ends[1, row])
        _copy(draw[_MOMENTUM], stretches[0, row])
    energy, weight, accepted, steps = start_energy, 1.0, 0.0, 0
    at_the_ends = np.full(2, start_energy)
    for depth in range(DEEPEST):
        side, added, chosen = int(rng.random() < 0.5), 0.0, (0.0, 0.0)
        _copy(ends[1 - side, _MOMENTUM], stretches[0, _FIRST])
        _copy(ends[side, _MOMENTUM], stretches[0, _LAST])
        for number in range(2**depth):
            found, parts = _step(program, ends[side], at_the_ends[side], scale, step if side else -step, spare)
            at_the_ends[side], steps = found[1], steps + 1
            diverged = not found[1] - start_energy < _DIVERGENCE
            if diverged or not parts:
                return Transition(log_density, energy, accepted / steps, steps, diverged)
            own = math.exp(min(start_energy - found[1], 600.0))
            accepted += min(own, 1.0) if parts == 1 else 0.0  # or the step would be tuned to need parts everywhere
            added += own
            if rng.random() * added <= own:
                chosen = found
                _copy(ends[side, _POSITION], candidate[_POSITION])
                _copy(ends[side, _GRADIENT], candidate[_GRADIENT])
            if _add_point(stretches, number, ends[side, _MOMENTUM]):
                return Transition(log_density, energy, accepted / steps, steps, False)
        if rng.random() * weight < added:  # favours the new half, which lies further away
            log_density, energy = chosen
            _copy(candidate[_POSITION], draw[_POSITION])
            _copy(candidate[_GRADIENT], draw[_GRADIENT])
        weight += added
        if _join(stretches[0], stretches[1]):
            break
    return Transition(log_density, energy, accepted / steps, steps, False)


@compiled(using=(interpreter, lanes, lane_functions))
def advance(
    program: Program,
    position: np.ndarray,
    scale: np.ndarray,
    step: float,
    target: float,
    gains: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """A draw for each gain: its position and gradient [draw, 2, coordinate], and its `Transition` and step size.

    After each, the step's logarithm moves by the gain times the acceptance's distance from `target`.
    """
    draw, room = np.empty((3, len(scale))), np.empty((DEEPEST + 6, 3, len(scale)))
    states, statistics = np.empty((len(gains), 2, len(scale))), np.empty((len(gains), 6))
    log_density = run(program, position)
    _copy(position, draw[_POSITION])
    _copy(program.gradients[: len(scale)], draw[_GRADIENT])
    for number in range(len(gains)):
        # Steps that vary a little keep trajectories from all ending where they began.
        found = _transition(program, draw, log_density, scale, step * (0.9 + 0.2 * rng.random()), rng, room)
        log_density = found.log_density
        _copy(draw[_POSITION], states[number, 0])
        _copy(draw[_GRADIENT], states[number, 1])
        for column, value in enumerate((*found[:3], float(found.steps), 1.0 * found.diverged, step)):
            statistics[number, column] = value
        step *= math.exp(gains[number] * (found.acceptance - target))
    return states, statistics
