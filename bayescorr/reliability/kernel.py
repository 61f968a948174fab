"""The compiled inner loops. They release the GIL, so that threads run them side by side."""

import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numba import njit
from numba.extending import register_jitable

from bayescorr.physics import beam, corrosion

# The order of `weakest_section`'s inputs.
INPUTS = (
    "width",
    "height",
    "cover",
    "steel_area",
    "bar_count",
    "yield_strength",
    "concrete_strength",
    "steel_modulus",
    "aggregate_size",
    "bond_factor",
    "corrosion_rate",
    "pitting_factor",
    "first_onset",
    "chloride_onset",
)
_FAST = {"nsz", "arcp", "contract", "reassoc", "nnan", "ninf"}

for _module in (beam, corrosion):
    for _equation in vars(_module).values():
        if getattr(_equation, "__module__", None) == _module.__name__:
            register_jitable(fastmath=_FAST, error_model="numpy", forceinline=True)(_equation)


def _compiled_for(equations: int) -> Callable[..., None]:
    # Numba's cache notices changes to this file only; the closure ties it to the equations as well.
    @njit(cache=True, nogil=True, fastmath=_FAST, error_model="numpy")
    def weakest_section(inputs: np.ndarray, x: np.ndarray, capacity: np.ndarray, governing: np.ndarray) -> None:
        """Fill `capacity[sample, year]` with the load at which the beam fails, and `governing` with where:
        twice the section's number, plus 1 for shear. `inputs` is [input, sample, section], `x` in mm.
        """
        _ = equations
        years, span = capacity.shape[1], x[-1]
        for sample in range(inputs.shape[1]):
            lowest, where = capacity[sample], governing[sample]
            lowest[:] = 1e30
            for section in range(len(x)):
                b, h, cover, area, bars, f_y, f_c, modulus, grain, bond, current, pitting, first, chloride = inputs[
                    :, sample, section
                ]
                diameter = corrosion.bar_diameter(area, bars)
                d = beam.effective_depth(h, cover, diameter)
                moment, shear = beam.unit_moment(x[section], span), beam.unit_shear(x[section], span, d)
                sound = int(min(first, years))

                bending = beam.bending_resistance(area, f_y, f_c, b, d) / moment
                strain = beam.control_strain(moment, d, area, modulus, 1.0)
                shearing = beam.shear_failure_load(shear, strain, f_c, b, d, grain)
                load, code = min(bending, shearing), 2 * section + (shearing < bending)
                for year in range(sound):
                    where[year] = code if load < lowest[year] else where[year]
                    lowest[year] = min(load, lowest[year])

                later, later_where = lowest[sound:], where[sound:]
                for step in range(years - sound):
                    loss = corrosion.radius_loss(float(np.int32(sound + step + 1)), current, pitting, first, chloride)
                    left = corrosion.remaining_area(area, diameter, loss)
                    bending = beam.bending_resistance(left, f_y, f_c, b, d) / moment
                    strain = beam.control_strain(moment, d, left, modulus, bond)
                    shearing = beam.shear_failure_load(shear, strain, f_c, b, d, grain)
                    load, code = min(bending, shearing), 2 * section + (shearing < bending)
                    later_where[step] = code if load < later[step] else later_where[step]
                    later[step] = min(load, later[step])

    return weakest_section


weakest_section = _compiled_for(zlib.crc32(b"".join(Path(str(m.__file__)).read_bytes() for m in (beam, corrosion))))


@njit(cache=True, nogil=True)
def first_failures(hazard: np.ndarray, failing: np.ndarray) -> None:
    """From each year's chance of failure to the chance of failing first in that year; the last column is survival."""
    for sample in range(hazard.shape[0]):
        surviving = 1.0
        for year in range(hazard.shape[1]):
            failing[sample, year] = surviving * hazard[sample, year]
            surviving = surviving * (1 - hazard[sample, year]) if surviving > 1e-30 else 0.0
        failing[sample, -1] = surviving


@njit(cache=True, nogil=True)
def attribute(
    failing: np.ndarray,
    weight: np.ndarray,
    governing: np.ndarray,
    first_onset: np.ndarray,
    chloride_onset: np.ndarray,
    by_place: np.ndarray,
    by_cause: np.ndarray,
    by_onset: np.ndarray,
) -> None:
    """Add weighted failures to `by_place[year, code]`, `by_cause[year, cause]` and `by_onset[year]`."""
    for sample in range(governing.shape[0]):
        for year in range(governing.shape[1]):
            share, code = weight[sample] * failing[sample, year], governing[sample, year]
            onset = first_onset[sample, code // 2]
            by_place[year, code] += share
            if onset < year + 1:
                by_cause[year, 0 if chloride_onset[sample, code // 2] <= onset else 1] += share
                by_onset[int(onset)] += share
            else:
                by_cause[year, 2] += share
