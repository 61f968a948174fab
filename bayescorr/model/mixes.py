"""Priors for a water/cement ratio that lies between, or beyond, those of the library's tables."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

WATER_CEMENT = (0.30, 0.70)
EXTRAPOLATED = "Extrapolated"  # how the source of such a prior starts
_COV_GROWTH = 2.0  # for each unit of w/c beyond the table. An assumption: 0.1 beyond doubles a CoV of 0.2

Entry = dict[str, Any]


def between_the_mixes(name: str, priors: Mapping[str, Entry]) -> Entry | None:
    """For a name such as "fly-ash-0.32". None unless `priors` has that binder at two ratios or more."""
    binder, _, text = name.rpartition("-")
    table = {float(each[len(binder) + 1 :]): prior for each, prior in priors.items() if _is_a_mix_of(binder, each)}
    if len(table) < 2 or not _is_a_mix_of(binder, name) or not WATER_CEMENT[0] <= float(text) <= WATER_CEMENT[1]:
        return None
    ratio, ratios = float(text), sorted(table)
    log_means = [math.log(table[each]["mean"]) for each in ratios]
    covs = [table[each].get("cov") or table[each]["sd"] / table[each]["mean"] for each in ratios]
    nearest = min(ratios, key=lambda each: abs(each - ratio))
    beyond = ratio - min(max(ratio, ratios[0]), ratios[-1])
    # The whole table gives the slope, since its last two rows differ by chance.
    mean = math.exp(np.interp(ratio, ratios, log_means) + np.polyfit(ratios, log_means, 1)[0] * beyond)
    cov = float(np.interp(ratio, ratios, covs)) + _COV_GROWTH * abs(beyond)
    how = EXTRAPOLATED if beyond else "Interpolated"
    source = (
        f"{how} to w/c {ratio:.2f} from a table for {ratios[0]:.2f} to {ratios[-1]:.2f}. {table[nearest]['source']}"
    )
    same = {key: table[nearest][key] for key in ("dist", "unit") if key in table[nearest]}
    return same | {"mean": float(f"{mean:.3g}"), "cov": round(cov, 3), "source": source}


def is_between_the_mixes(entry: Any) -> bool:
    """Whether `between_the_mixes` made this entry."""
    return isinstance(entry, dict) and str(entry.get("source")).startswith(
        (f"{EXTRAPOLATED} to w/c", "Interpolated to w/c")
    )


def _is_a_mix_of(binder: str, name: str) -> bool:
    start, _, ratio = name.rpartition("-0.")
    return start == binder and ratio.isdecimal()
