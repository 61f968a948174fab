"""Diffusion through a new cover and the old concrete behind it, solved numerically (Val and others 2025, eq. 1).

Finite volumes in space, and a two-stage implicit method in time that stays smooth across the jump at the joint.
Arrays are [cell or step, point], so that the compiled loops run over many points at once.
"""

import numpy as np

from bayescorr._support.compiling import compiled

NEW_CELLS = 32
OLD_EDGES = np.append(0.0, np.cumsum(0.75 * 1.25 ** np.arange(24)))  # mm behind the joint; sealed at 0.6 m
OLD_CENTRES = (OLD_EDGES[1:] + OLD_EDGES[:-1]) / 2
_STAGE = 1 - 0.5**0.5
_LANES = 64


@compiled(fastmath=True)
def _solve(lower: np.ndarray, pivot: np.ndarray, mass: np.ndarray, surface: np.ndarray, c: np.ndarray) -> None:
    """One implicit stage, in place. `lower[i]` couples cell i to the one before it, and `pivot` is inverted."""
    cells, lanes = c.shape
    for j in range(lanes):
        c[0, j] = (mass[0, j] * c[0, j] + lower[0, j] * surface[j]) * pivot[0, j]
    for i in range(1, cells):
        for j in range(lanes):
            c[i, j] = (mass[i, j] * c[i, j] + lower[i, j] * c[i - 1, j]) * pivot[i, j]
    for i in range(cells - 2, -1, -1):
        for j in range(lanes):
            c[i, j] += lower[i + 1, j] * pivot[i, j] * c[i + 1, j]


@compiled(fastmath=True)
def _highest(content: np.ndarray, widths: np.ndarray, first: float, last: float) -> float:
    """At the cells' centres between two depths, and at the second."""
    cell = min(int(first / widths[0]), NEW_CELLS - 1)
    centre, highest = (cell + 0.5) * widths[0], 0.0
    while centre <= last and cell < len(widths) - 1:
        if centre >= first:
            highest = max(highest, content[cell])
        gap = (widths[cell] + widths[cell + 1]) / 2
        if centre + gap > last:
            return max(highest, content[cell] + (last - centre) / gap * (content[cell + 1] - content[cell]))
        cell, centre = cell + 1, centre + gap
    return highest


@compiled(fastmath=True)
def advance(
    content: np.ndarray,
    thickness: np.ndarray,
    surface: np.ndarray,
    new: np.ndarray,
    old: np.ndarray,
    probe: np.ndarray,
    reach: float,
) -> np.ndarray:
    """Advance `content[cell, point]` in place, and give the content at `probe` after each step [step, point].

    `thickness` is that of the new concrete and `probe` a depth in it, both in mm. `new` and `old` hold each
    step's growth of D·t in mm² for the two concretes. With a `reach`, the content is the highest within that many
    mm behind the probe.
    """
    cells, points = content.shape
    found = np.empty((len(new), points))
    for start in range(0, points, _LANES):
        end = min(start + _LANES, points)
        lanes, c, outside = end - start, content[:, start:end].copy(), surface[start:end].copy()
        mass, half, stage = np.empty((cells, lanes)), np.empty((cells, lanes)), np.empty((cells, lanes))
        lower, pivot = np.zeros((cells + 1, lanes)), np.empty((cells, lanes))
        for i in range(cells):
            for j in range(lanes):
                mass[i, j] = (
                    thickness[start + j] / NEW_CELLS
                    if i < NEW_CELLS
                    else OLD_EDGES[i - NEW_CELLS + 1] - OLD_EDGES[i - NEW_CELLS]
                )
        for step in range(len(new)):
            for i in range(cells):
                growth = new[step, start:end] if i < NEW_CELLS else old[step, start:end]
                for j in range(lanes):
                    half[i, j] = mass[i, j] / (2 * growth[j])  # the resistance of half a cell
                    stage[i, j] = c[i, j]
            for j in range(lanes):
                lower[0, j] = _STAGE / half[0, j]
            for i in range(1, cells):
                for j in range(lanes):
                    lower[i, j] = _STAGE / (half[i - 1, j] + half[i, j])
            for j in range(lanes):
                pivot[0, j] = 1 / (mass[0, j] + lower[0, j] + lower[1, j])
            for i in range(1, cells):
                for j in range(lanes):
                    pivot[i, j] = 1 / (mass[i, j] + lower[i, j] * (1 - lower[i, j] * pivot[i - 1, j]) + lower[i + 1, j])
            _solve(lower, pivot, mass, outside, stage)
            for i in range(cells):
                for j in range(lanes):
                    c[i, j] += (1 - _STAGE) / _STAGE * (stage[i, j] - c[i, j])
            _solve(lower, pivot, mass, outside, c)
            for j in range(lanes):
                at = min(max(probe[start + j] / mass[0, j], 0.0), NEW_CELLS) - 0.5
                i = max(int(at), 0)
                # Between two centres the content follows the resistance, which also holds across the joint.
                share = (at - i) * 2 * half[i, j] / (half[i, j] + half[i + 1, j])
                inner = c[i, j] + share * (c[i + 1, j] - c[i, j])
                found[step, start + j] = inner if at >= 0 else c[0, j] - 2 * at * (outside[j] - c[0, j])
                if reach > 0:
                    highest = _highest(c[:, j], mass[:, j], probe[start + j], probe[start + j] + reach)
                    found[step, start + j] = max(found[step, start + j], highest)
        content[:, start:end] = c
    return found


def moved_joint(content: np.ndarray, thickness: np.ndarray, deeper: float) -> np.ndarray:
    """The content of the cells behind the next repair's joint, which lies so many mm deeper, or less deep."""
    points, rows = np.arange(content.shape[1]), []
    for behind in OLD_CENTRES + deeper:
        if behind < 0:  # in the earlier repair's concrete
            cell = np.clip(NEW_CELLS * (1 + behind / thickness), 0, NEW_CELLS - 1).astype(np.int64)
            rows.append(content[cell, points])
        else:
            place = NEW_CELLS + np.interp(behind, OLD_CENTRES, np.arange(len(OLD_CENTRES)))
            cell = min(int(place), len(content) - 2)
            rows.append((cell + 1 - place) * content[cell] + (place - cell) * content[cell + 1])
    return np.array(rows)
