"""Whether the draws represent the posterior. A NaN fails its check."""

import numpy as np
import xarray as xr

from bayescorr._support import arviz_statistics
from bayescorr._support.wording import counted
from bayescorr.inference.checks.check import Check
from bayescorr.inference.posterior.posterior import Posterior

R_HAT = 1.01
ESS = 400
BFMI = 0.3
_TAIL_R_HAT, _TAIL_DIVERGING = 1.05, 0.01
_SITES_CHECKED = 4  # of each field
_MORE_DRAWS = "Run `update` again with more --draws"


def check_convergence(posterior: Posterior) -> tuple[list[Check], dict[str, dict[str, float]]]:
    """The checks, and R-hat and ESS by parameter."""
    draws, statistics = posterior.groups["posterior"], posterior.groups["sample_stats"]
    series = {name: draws[name].to_numpy() for name in posterior.parameters}
    for name in posterior.sites:
        field = draws[f"{name}_field"].to_numpy()
        series |= {f"{name} at site {site + 1}": field[..., site] for site in _slowest_sites(field)}
    mixing = dict(zip(series, arviz_statistics.mixing_of_each(list(series.values())), strict=True))

    def worst(statistic: str, sign: int) -> tuple[str, float]:
        name = max(mixing, key=lambda each: np.nan_to_num(sign * mixing[each][statistic], nan=np.inf))
        return name, mixing[name][statistic]

    name, value = worst("r_hat", 1)
    if value <= R_HAT:
        checks = [Check("r_hat", "pass", f"The chains agree with each other (R-hat at most {value:.3f}).")]
    elif np.isnan(value):
        checks = [
            Check("r_hat", "fail", f"R-hat cannot be computed for {name}. Run `update` again with at least 2 --chains.")
        ]
    else:
        checks = [
            Check("r_hat", "fail", f"The chains disagree on {name} (R-hat {value:.3f}, above {R_HAT}). {_MORE_DRAWS}.")
        ]
    for statistic, part in (("ess_bulk", "centre"), ("ess_tail", "tails")):
        name, value = worst(statistic, -1)
        if value >= ESS:
            checks.append(
                Check(statistic, "pass", f"At least {value:,.0f} effective draws describe each posterior's {part}.")
            )
        else:
            found = "No" if np.isnan(value) else f"Only {value:.0f}"
            message = f"{found} effective draws describe the {part} of {name}; {ESS} are needed. {_MORE_DRAWS}."
            checks.append(Check(statistic, "fail", message))
    checks += [_divergences(statistics["diverging"].to_numpy()), _energy(statistics)]
    return checks, {name: mixing[name] for name in posterior.parameters}


def convergence_failures(posterior: Posterior) -> tuple[str, ...]:
    return tuple(check.message for check in check_convergence(posterior)[0] if check.status == "fail")


def check_tail_chains(damage: np.ndarray, levels: np.ndarray, diverging: np.ndarray) -> Check:
    """`levels` numbers the tilt of each chain. Only chains with the same tilt should agree."""
    r_hat = float(np.max([arviz_statistics.mixing(damage[levels == each])["r_hat"] for each in np.unique(levels)]))
    found = f"R-hat {r_hat:.3f}, {diverging.mean():.1%} divergences"
    if r_hat <= _TAIL_R_HAT and diverging.mean() <= _TAIL_DIVERGING:
        return Check("tail_chains", "pass", f"The extra chains in the unfavourable tail mixed well ({found}).")
    message = (
        f"The extra chains in the unfavourable tail mixed poorly ({found}), so a high β is less certain than shown."
    )
    return Check("tail_chains", "warn", f"{message} {_MORE_DRAWS}.")


def _slowest_sites(field: np.ndarray) -> np.ndarray:
    """The sites whose mean or scatter drifts most between stretches of the chains. Checking all would take long."""
    scores = (field - field.mean(axis=(0, 1))) / field.std(axis=(0, 1))
    drift = np.zeros(field.shape[2])
    for series in (scores, np.abs(scores)):
        stretches = np.array([part.mean(axis=1) for part in np.array_split(series, min(4, field.shape[1]), axis=1)])
        drift = np.maximum(drift, stretches.var(axis=(0, 1)) / series.var(axis=(0, 1)))
    return np.argsort(drift)[-_SITES_CHECKED:]  # NaN sorts last


def _divergences(diverging: np.ndarray) -> Check:
    if (count := int(np.count_nonzero(diverging))) == 0:
        return Check("divergences", "pass", "The sampler never lost its way (no divergences).")
    message = (
        f"The sampler lost its way ({counted(count, 'divergence')}), so part of the posterior may be missing. "
        "Look for a wrong reading or unit, a prior far from the readings, or a measurement error set too small."
    )
    return Check("divergences", "fail", message)


def _energy(statistics: xr.Dataset) -> Check:
    energy = statistics["energy"].to_numpy()
    if "energy_step" in statistics:  # the draws are thinned, so their own differences would be too large
        by_chain = np.square(statistics["energy_step"].to_numpy()).mean(axis=1) / energy.var(axis=1)
    else:
        by_chain = arviz_statistics.bfmi(energy)
    if (lowest := float(np.min(by_chain))) >= BFMI:
        return Check("bfmi", "pass", f"The sampler reaches the posterior's tails (BFMI at least {lowest:.2f}).")
    message = (
        f"The sampler struggles to reach the tails (BFMI {lowest:.2f}, below {BFMI}). "
        "Narrow very wide priors on scatter."
    )
    return Check("bfmi", "fail", message)
