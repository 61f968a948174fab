"""Diffusion under a barrier or an overlay, solved numerically.

Contents are shares of the surface's, and time is the old concrete's D·t, called its spread. There the unknown is the
departure from the untreated erfc profile, so that works without an effect give that profile exactly. The method is
that of `redistribution`, with a flux condition at a barrier.
"""

import math

import numpy as np
from numba.extending import register_jitable

from bayescorr._support.compiling import compiled

# What holds in each spell: the share of the untreated inflow that enters; the depth of the old concrete's face; the
# overlay's thickness, or 0; and the overlay's own spread at the spell's start and end.
INFLOW, FACE, THICKNESS, LAYER_FROM, LAYER_TO = range(5)
_TOP, _TO_THE_BAR = 5, 7  # cells in the overlay, and from the face to the bar
_WIDTHS = np.append(np.ones(_TO_THE_BAR + 1), 1.3 ** np.arange(11)) / _TO_THE_BAR  # as shares of that distance
_CENTRES = np.cumsum(_WIDTHS) - _WIDTHS / 2
_CELLS = _TOP + len(_WIDTHS)
_STEPS, _STEPS_OF_A_LAYER = 12, 4  # in each spell. A layer has several, which start short
_BAR = _TOP + _TO_THE_BAR  # the first cell behind it
_STAGE = 1 - 0.5**0.5
_LANES = 32
# The tables [cell, lane] that the solver works in. A cell is coupled to the one before it. Of `_OPEN`, the first row
# couples bare concrete to the air, and the second has the step's growth.
_CONTENT, _MASS, _WIDTH, _BEFORE, _SOURCE, _PIVOT, _STAGED, _OPEN = range(8)


@register_jitable(fastmath=True, error_model="numpy", forceinline=True)
def _untreated(depth: float, spread: float) -> float:
    return math.erfc(depth / (2 * math.sqrt(spread)))


@register_jitable(fastmath=True, error_model="numpy", forceinline=True)
def _passed(depth: float, spread: float) -> float:
    """All that has passed this depth of untreated concrete, in mm."""
    length = 2 * math.sqrt(spread)
    return length * math.exp(-((depth / length) ** 2)) / math.sqrt(math.pi) - depth * math.erfc(depth / length)


@register_jitable(fastmath=True, error_model="numpy")
def _move_the_face(state: np.ndarray, old: float, new: float, bar: float, spread: float) -> None:
    """What lay before the old face is the convection zone, which is as full as the surface."""
    before, cell = state.copy(), 0
    for i in range(len(_CENTRES)):
        depth = new + (bar - new) * _CENTRES[i]
        place = (depth - old) / (bar - old)
        while cell < len(_CENTRES) - 2 and _CENTRES[cell + 1] < place:
            cell += 1
        share = min((place - _CENTRES[cell]) / (_CENTRES[cell + 1] - _CENTRES[cell]), 1.0)
        between = (1 - share) * before[cell] + share * before[cell + 1]
        state[i] = between if place >= 0 else 1 - _untreated(depth, spread)


@register_jitable(fastmath=True, error_model="numpy", forceinline=True)
def _start_a_spell(work: np.ndarray, lane: int, spell: np.ndarray, bar: float, held: float) -> None:
    for i in range(_TOP):
        work[_MASS, i, lane] = max(spell[THICKNESS], 1e-3) / _TOP
        if spell[LAYER_FROM] == 0:
            work[_CONTENT, i, lane] = 0.0
    for i in range(_TOP, _CELLS):
        work[_MASS, i, lane] = work[_WIDTH, i, lane] = (bar - spell[FACE]) * _WIDTHS[i - _TOP]
    if spell[THICKNESS] == 0 and spell[INFLOW] < 1:
        work[_MASS, _TOP, lane] += held


@register_jitable(fastmath=True, error_model="numpy", forceinline=True)
def _set_the_faces(work: np.ndarray, lane: int, spell: np.ndarray, span: tuple[float, float, float, float]) -> None:
    """For one step. `span` has the old concrete's spread at its start and end, and then the overlay's."""
    (early, late, top_early, top_late), face = span, spell[FACE]
    is_bare, is_sealed = spell[THICKNESS] == 0, spell[INFLOW] < 1
    of_the_top = 0.0 if is_bare else _STAGE * (top_late - top_early) / work[_MASS, 0, lane]
    of_the_face = 2 * _STAGE * (late - early) / work[_WIDTH, _TOP, lane]
    joint = of_the_face if is_bare else 1 / (1 / of_the_face + 0.5 / max(of_the_top, 1e-12))
    for i in range(_TOP):
        work[_BEFORE, i, lane] = of_the_top
    work[_BEFORE, 0, lane] = 0.0 if is_sealed else 2 * of_the_top
    work[_BEFORE, _TOP, lane] = 0.0 if is_bare else joint
    work[_OPEN, 0, lane] = joint if is_bare and not is_sealed else 0.0
    entered = math.sqrt(late) - math.sqrt(early) if is_bare else math.sqrt(top_late) - math.sqrt(top_early)
    entered *= _STAGE * 2 / math.sqrt(math.pi)
    outside = spell[INFLOW] * entered if is_sealed else work[_BEFORE, 0, lane]
    if is_bare and not is_sealed:
        inside, across = joint * (1 - _untreated(face, (early + late) / 2)) if face else 0.0, 0.0
    else:
        untreated = entered if is_bare and not face else _STAGE * (_passed(face, late) - _passed(face, early))
        across = 0.0 if is_bare else joint * _untreated(face + work[_WIDTH, _TOP, lane] / 2, (early + late) / 2)
        inside = (outside if is_bare else 0.0) - untreated
    work[_SOURCE, 0, lane] = 0.0 if is_bare else outside
    work[_SOURCE, _TOP - 1, lane], work[_SOURCE, _TOP, lane] = across, inside - across
    work[_OPEN, 1, lane] = 2 * _STAGE * (late - early)


@register_jitable(fastmath=True, error_model="numpy")
def _step(work: np.ndarray) -> None:
    """Of all lanes together, so that the processor can take several at once."""
    content, mass, width, before = work[_CONTENT], work[_MASS], work[_WIDTH], work[_BEFORE]
    source, pivot, stage, is_open, growth = work[_SOURCE], work[_PIVOT], work[_STAGED], work[_OPEN, 0], work[_OPEN, 1]
    for i in range(_TOP + 1, _CELLS):
        for j in range(_LANES):
            before[i, j] = growth[j] / (width[i - 1, j] + width[i, j])
    for i in range(_CELLS):  # the row before the first is the last, which holds zeros
        for j in range(_LANES):
            to_the_air = is_open[j] if i == _TOP else 0.0
            pivot[i, j] = 1 / (
                mass[i, j] + to_the_air + before[i, j] * (1 - before[i, j] * pivot[i - 1, j]) + before[i + 1, j]
            )
    for share in ((1 - _STAGE) / _STAGE, 1.0):
        for i in range(_CELLS):
            for j in range(_LANES):
                stage[i, j] = (mass[i, j] * content[i, j] + source[i, j] + before[i, j] * stage[i - 1, j]) * pivot[i, j]
        for i in range(_CELLS - 1, -1, -1):
            for j in range(_LANES):
                stage[i, j] += before[i + 1, j] * pivot[i, j] * stage[i + 1, j]
                content[i, j] += share * (stage[i, j] - content[i, j])


@register_jitable(fastmath=True, error_model="numpy", forceinline=True)
def _at_the_bar(work: np.ndarray, lane: int, bar: float, spread: float) -> float:
    """From the two cells on either side of it."""
    near = work[_CONTENT, _BAR - 1, lane] + work[_CONTENT, _BAR, lane]
    far = work[_CONTENT, _BAR - 2, lane] + work[_CONTENT, _BAR + 1, lane]
    return _untreated(bar, spread) + (7 * near - far) / 12


@register_jitable(fastmath=True, error_model="numpy", forceinline=True)
def _steps_in(spell: np.ndarray) -> int:
    return _STEPS if spell[THICKNESS] == 0 else _STEPS_OF_A_LAYER


@compiled(fastmath=True)
def first_crossings(
    ages: np.ndarray, spreads: np.ndarray, spells: np.ndarray, bars: np.ndarray, critical: np.ndarray, held: np.ndarray
) -> np.ndarray:
    """The age at which the content at each point's bar first reaches the `critical` one, or −1.

    `ages` and `spreads` are [point, edge], and `spells` is [point, spell, what holds]. Depths are in mm behind the
    convection zone, whose own depth is `held`: under a barrier, its chloride goes on feeding the concrete.
    A lane takes the next point as soon as its own is done.
    """
    found, work, taken = np.full(len(bars), -1.0), np.zeros((8, _CELLS + 1, _LANES)), 0
    work[_MASS, :_CELLS] = work[_WIDTH, :_CELLS] = 1.0
    points, numbers, steps = np.full(_LANES, -1), np.zeros(_LANES, np.int64), np.zeros(_LANES, np.int64)
    faces, contents, earlies, lates = np.zeros(_LANES), np.zeros(_LANES), np.zeros(_LANES), np.zeros(_LANES)
    while taken < len(bars) or points.max() >= 0:
        for lane in range(_LANES):
            while steps[lane] == 0 and (points[lane] >= 0 or taken < len(bars)):  # on to a spell that takes time
                if points[lane] < 0:
                    points[lane], numbers[lane], faces[lane], taken = taken, 0, 0.0, taken + 1
                    work[_CONTENT, :, lane] = 0.0
                    contents[lane] = _untreated(bars[points[lane]], spreads[points[lane], 0])
                point, number = points[lane], numbers[lane]
                if number == spells.shape[1]:
                    points[lane] = -1
                elif spreads[point, number + 1] > spreads[point, number] * (1 + 1e-9):
                    break
                else:
                    numbers[lane] += 1
            point, number = points[lane], numbers[lane]
            if point < 0:
                continue
            spell, start, end = spells[point, number], spreads[point, number], spreads[point, number + 1]
            if steps[lane] == 0:
                if spell[FACE] != faces[lane]:
                    _move_the_face(work[_CONTENT, _TOP:_CELLS, lane], faces[lane], spell[FACE], bars[point], start)
                    faces[lane] = spell[FACE]
                _start_a_spell(work, lane, spell, bars[point], held[point])
            since, until = steps[lane] / _steps_in(spell), (steps[lane] + 1) / _steps_in(spell)
            if spell[LAYER_FROM] == 0:  # things change fast at first
                since, until = since * since, until * until
            earlies[lane], lates[lane] = start + since * (end - start), start + until * (end - start)
            top, grown = spell[LAYER_FROM], spell[LAYER_TO] - spell[LAYER_FROM]
            _set_the_faces(work, lane, spell, (earlies[lane], lates[lane], top + since * grown, top + until * grown))
        _step(work)
        for lane in range(_LANES):
            point, number, earlier = points[lane], numbers[lane], contents[lane]
            if point < 0:
                continue
            contents[lane] = _at_the_bar(work, lane, bars[point], lates[lane])
            steps[lane] = (steps[lane] + 1) % _steps_in(spells[point, number])
            numbers[lane] += steps[lane] == 0
            if contents[lane] >= critical[point]:
                share = max(critical[point] - earlier, 0.0) / max(contents[lane] - earlier, 1e-12)
                spread, start = earlies[lane] + share * (lates[lane] - earlies[lane]), spreads[point, number]
                share = math.log(spread / start) / math.log(spreads[point, number + 1] / start)
                found[point] = ages[point, number] * (ages[point, number + 1] / ages[point, number]) ** share
                points[lane], steps[lane] = -1, 0
    return found
