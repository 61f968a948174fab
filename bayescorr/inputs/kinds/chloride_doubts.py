"""Warnings about chloride profiles that are possible, but look like a slip of unit or a core that does not belong."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from bayescorr._support.wording import figures, listed
from bayescorr.inputs.checks.slice_screening import WASHED_OUT, WASHED_OUT_DEPTH
from bayescorr.inputs.values.records import Slice, cores_of
from bayescorr.model.structure import Model

# Rules of thumb, not physical limits.
_OFF_BY = 3.5
_FRACTIONS_OFF_BY = 40
_FLAT = 0.55  # the deepest slice as a share of the highest
_FLAT_FROM = 25.0  # mm


def doubts_about_cores(cores: Sequence[Sequence[Slice]]) -> Iterator[str]:
    """Each core is judged beside the others, whichever file they are in."""
    sound = [core for core in cores if not core[0].is_at_a_crack]
    yield from _flat_cores(sound)
    yield from _rising_slices(sound)


def doubts_about_file(readings: Sequence[Slice], model: Model, *, unit_is_stated: bool) -> Iterator[str]:
    cores = cores_of(readings)
    peaks = [max(each.value for each in core) for core in cores if core[0].depth_from <= 15]
    peak, expected = median(peaks or [0]), model.variables["surface_chloride"].median if model.has("chloride") else 0
    found = (
        f"the cores peak at about {figures(peak, 2)} % of binder, "
        f"where the model expects {figures(expected, 2)} at the surface."
    )
    if peaks and peak < expected / _FRACTIONS_OFF_BY:  # a spreadsheet's percentages do this under any header
        yield (f"{found} Check the unit: the values look like % of concrete, or like fractions (0.021 for 2.1 %).")
    elif peaks and not unit_is_stated and peak < expected / _OFF_BY:
        yield (
            f"{found} The values look like % of concrete, which is about 6 times lower and would make the "
            "forecast far too "
            "optimistic. If so, state the unit %concrete; if not, state %binder."
        )
    elif not unit_is_stated and peak > 5 and peak > expected * 2:
        yield f"{found} The values look like kg/m³ or lb/yd³. If so, state that unit."
    if len(cores) == len(readings) > len({each.depth_to for each in readings}) > 1:
        yield (
            "every slice has a core name of its own, so none form a profile. If these are sample numbers, "
            'add a "core" column that is the same for the slices of one core.'
        )
    deepest = max(reading.depth_to for reading in readings)
    if deepest < 10 or deepest > 300:
        yield (
            f"the deepest slice ends at {deepest:g} mm. "
            "If the depths are in cm, inches or m, put that unit in the header."
        )


def _rising_slices(cores: Sequence[Sequence[Slice]]) -> Iterator[str]:
    """A model with learnt errors can absorb such a slice, at the price of distorting everything else."""
    rising = []
    for core in cores:
        deep = [reading for reading in core if reading.used and reading.depth_to > WASHED_OUT_DEPTH]
        rising += [
            inner.label
            for outer, inner in pairwise(deep)
            if inner.bound != "<" and outer.bound != ">" and inner.value > 2 * outer.value + 0.2
        ]
    if rising:
        yield (
            f"Chloride rises again with depth, which diffusion cannot explain: {listed(rising)}. Check for swapped "
            'samples or a typing error. [errors] distribution = "student-t" limits the pull of a faulty analysis.'
        )


def _flat_cores(cores: Sequence[Sequence[Slice]]) -> Iterator[str]:
    judged, flat = 0, []
    for core in cores:
        exact = [reading for reading in core if reading.bound != "<" and reading.reason in (None, WASHED_OUT)]
        if len(exact) >= 3 and exact[-1] is core[-1] and exact[-1].depth_from >= _FLAT_FROM:
            judged += 1
            if exact[-1].value > max(_FLAT * max(reading.value for reading in exact), 0.2):
                flat.append(f"core {core[0].core} ({core[0].place})")
    if flat and len(flat) <= judged / 2:
        yield (
            f"A flat chloride profile, unlike the others, in {listed(flat)}. "
            'That is typical of a crack. If it was drilled on one, mark it in a column "cracked".'
        )
    elif flat:
        yield (
            f"A flat chloride profile in {listed(flat)}. "
            "That suggests cracks, very permeable concrete, or chloride in the mix "
            "(see initial_chloride). Deeper slices would tell which."
        )
