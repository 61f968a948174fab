"""Half-cell potentials: their unit and sign, and how many independent readings a survey is worth."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayescorr._support.errors import InputError
from bayescorr._support.wording import counted
from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.files.unit_parser import Conversion, conversion
from bayescorr.inputs.values.records import Potential, Reading
from bayescorr.model.schema import DataEntry

_LARGEST = 2000.0  # mV
_ELECTRODES = {"CSE": r"\bcse\b|cuso4|copper", "SCE": r"\bsce\b|[ck]alomel", "Ag/AgCl": r"agcl|\bssc?e\b|silver"}
_ABOVE_COPPER = {"CSE": 0.0, "SCE": 75.0, "Ag/AgCl": 115.0}  # rounded, and only to centre a wide prior
_MINUS = re.compile(r"[(\[] ?- ?m?v\b|\s-m?v\b|\b(?:neg\w*\.?|minus) m?v\b|\bm?v,? (?:neg|x ?-1)")


def potential_factor(stated: str | None, entry: DataEntry, suffix: str = "") -> float:
    """To mV. `stated` is the unit in the header or the title, and `suffix` one in the cell itself."""
    if entry.unit and not conversion(entry.unit, "mV"):
        raise InputError(f'[[data]] for {entry.file}: unit is "{entry.unit}". Choose from: mV, V.')
    own = volts_in(suffix) if suffix else stated
    if suffix and not own:
        raise ValueError("is no potential. Write it in mV or V.")
    if entry.unit and own and conversion(own, entry.unit) != Conversion(1.0):
        raise ValueError(f"is not in {entry.unit}, the unit in [[data]]. Correct one of them.")
    return 1000.0 if folded(entry.unit or own or "mv").startswith("v") else 1.0


def volts_in(text: str) -> str | None:
    """The unit, unless it belongs to a number, as in "limit -0.35 V"."""
    found = re.search(r"(?<!\d)(?<!\d )\b(m?v|(?:milli)?volts?)\b", folded(text).replace("_", " "))
    return found[1] if found else None


def other_electrode(text: str, electrode: str) -> str | None:
    """A warning, if a header or a title names another reference electrode than the data entry."""
    named, given = (
        {name for name, words in _ELECTRODES.items() if re.search(words, folded(each))} for each in (text, electrode)
    )
    if not named or not given or named & given:
        return None
    return (
        f'"{text[:80]}" names {min(named)} as the electrode, but [[data]] says {electrode}. '
        "Potentials are not converted, so correct one of them."
    )


def above_copper(electrode: str) -> float:
    """By how many mV a potential against this electrode is higher than against copper sulphate."""
    return next(
        (_ABOVE_COPPER[name] for name, words in _ELECTRODES.items() if re.search(words, folded(electrode))), 0.0
    )


def sign(header: str, values: Sequence[float]) -> tuple[float, str | None]:
    """−1 where the header says that the minus signs are left out, and any doubt about that."""
    says_minus, mostly_positive = _MINUS.search(folded(header)) is not None, np.median(values) > 0
    if says_minus and not mostly_positive:
        return 1.0, "its unit has a minus sign, and so have its potentials. They are taken as they stand."
    if mostly_positive and not says_minus:
        return (
            1.0,
            'most potentials are above 0, which is rare. If their minus signs are left out, put "(-mV)" in the header.',
        )
    return -1.0 if says_minus else 1.0, None


def weighted_list(readings: Sequence[Potential], divide: float) -> list[Potential]:
    """Neighbours are the readings next to each other in x and y, or else in the table."""
    weights = {}
    for area, age in {(each.area, each.age) for each in readings}:
        group = [each for each in readings if (each.area, each.age) == (area, age)]
        orders = [sorted(group, key=lambda each: (each.y or 0, each.x or 0))]
        orders += (
            [sorted(group, key=lambda each: (each.x or 0, each.y or 0))] if len({each.y for each in group}) > 1 else []
        )
        share = np.prod([independent_share(np.array([[each.value for each in order]]), divide) for order in orders])
        weights[area, age] = max(float(share), 1 / len(group))
    return [replace(each, weight=weights[each.area, each.age]) for each in readings]


def independent_share(table: np.ndarray, divide: float) -> float:
    """(1 − ρ)/(1 + ρ), for the correlation ρ of neighbours along the rows; but at least one reading for each row.

    ρ is taken within the active and the passive readings. A corroding patch would otherwise raise it, and so
    discount the very survey that found it.
    """
    active, deviations = table < divide, table.copy()
    for state in (active, table >= divide):
        deviations[state] -= table[state].mean() if state.any() else 0.0
    steps = np.where(active[:, 1:] == active[:, :-1], np.diff(deviations, axis=1), np.nan)
    if not np.isfinite(steps).any():
        return 1.0
    correlation = np.clip(1 - np.nanmean(steps**2) / max(2 * np.nanvar(deviations), 1e-12), 0, 1)
    return float(max((1 - correlation) / (1 + correlation), 1 / table.shape[1]))


def fairly_weighted(readings: Sequence[Potential], divide: float, *, heaviest: float) -> list[Potential]:
    """A survey that found corrosion weighs no less than the `heaviest`, and its active readings count at least once.

    The passive ones do not share in the latter, or one active reading would make a survey far more reassuring.
    """
    active = Counter((each.area, each.age) for each in readings if each.value < divide)

    def weighted(reading: Potential) -> Potential:
        if not (count := active[reading.area, reading.age]):
            return reading
        return replace(reading, weight=max(heaviest, 1 / count) if reading.value < divide else heaviest)

    return [weighted(each) for each in readings]


def check_sizes(readings: Sequence[Reading], entry: DataEntry) -> None:
    """Each sheet on its own, since one may be in volts."""
    if not readings:
        raise InputError(f'{entry.file} holds no potentials. Give a column "potential", or a grid of numbers.')
    for file in dict.fromkeys(each.file for each in readings):
        _check_sheet(np.array([each.value for each in readings if each.file == file]), file)


def _check_sheet(values: np.ndarray, file: str) -> None:
    if not 2 < np.abs(values).max() <= _LARGEST:
        raise InputError(
            f"{file}: potentials of up to {np.abs(values).max():g} mV are impossible. "
            'Check unit = "mV" or "V" in [[data]].'
        )
    if np.median(values) > 200:
        raise InputError(f"{file}: the potentials are far above 0. If the minus signs were left out, put them in.")


def worth(readings: Sequence[Potential]) -> str:
    return (
        f"Allowing for neighbours that are alike, its {len(readings):,} potentials count as "
        f"{counted(round(sum(each.weight for each in readings)), 'independent reading')}."
    )
