"""What the members' compiled kernels share: the equations of `physics`, and the steel that corrosion leaves."""

import numpy as np
from numba.extending import register_jitable

from bayescorr.physics import beam, corrosion

FAST = {"nsz", "arcp", "contract", "reassoc", "nnan", "ninf"}

for _module in (beam, corrosion):
    for _equation in vars(_module).values():
        if getattr(_equation, "__module__", None) == _module.__name__:
            register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)(_equation)


@register_jitable(fastmath=FAST, error_model="numpy", forceinline=True)
def area_left(bars: tuple[float, ...], age: float, periods: np.ndarray, repaired: bool, pits: bool) -> float:
    """`periods` has a row for each spell: its first onset, its chloride onset, its end and a factor on the rate.

    With `pits`, the first is carbonation's, whose uniform loss goes on beside the pit.
    """
    area, diameter, current, pitting, first, chloride = bars
    if not (repaired or pits):
        lost = corrosion.radius_loss(age, current, pitting, first, chloride)
        return float(corrosion.remaining_area(area, diameter, lost))
    loss = pit = 0.0
    for period in range(len(periods)):
        first, chloride, until = periods[period, 0], periods[period, 1], min(age, periods[period, 2])
        rate = current * periods[period, 3]
        loss += float(corrosion.radius_loss(until, rate, 1.0 if pits else pitting, first, chloride))
        pit += float(corrosion.radius_loss(until, rate, pitting, chloride, chloride))
    if pits:
        return float(corrosion.pitted_area(area, diameter, loss, pit))
    return float(corrosion.remaining_area(area, diameter, loss))
