"""`diagnose`: every check of a posterior, as sentences."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from bayescorr._support import arviz_statistics
from bayescorr._support.files import PathLike
from bayescorr._support.notebook import html_table
from bayescorr._support.plain_json import plain
from bayescorr._support.wording import listed
from bayescorr.inference.checks.agreement import check_agreement, prior_scores
from bayescorr.inference.checks.check import Check
from bayescorr.inference.checks.convergence import check_convergence
from bayescorr.inference.posterior.posterior import Posterior, load_posterior
from bayescorr.inputs.values.records import Reading

PARETO_K = 0.7
_SURPRISE = 2.5  # how much less likely, as a logarithm, a reading becomes once the fit has not seen it


@dataclass(frozen=True, repr=False)
class Diagnosis:
    """The result of `diagnose`."""

    checks: tuple[Check, ...]
    parameters: Mapping[str, Mapping[str, float]]
    loo: Mapping[str, Any]

    @property
    def converged(self) -> bool:
        return all(check.status != "fail" for check in self.checks)

    def to_dict(self) -> dict[str, Any]:
        """What `diagnose --json` prints."""
        checks = [asdict(check) for check in self.checks]
        return plain(
            {"format": 1, "converged": self.converged, "checks": checks, "parameters": self.parameters, "loo": self.loo}
        )

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each parameter."""
        return pd.DataFrame.from_dict(dict(self.parameters), orient="index")

    def _repr_html_(self) -> str:
        return html_table(
            "Diagnosis", [["Status", "Finding"], *([check.status, check.message] for check in self.checks)]
        )

    def __repr__(self) -> str:
        return "\n".join(f"{check.status}: {check.message}" for check in self.checks)


def diagnose(posterior: Posterior | PathLike, *, zone: str | None = None) -> Diagnosis:
    """Check the sampling, the fit to the readings, and the priors.

    `zone` leaves out the other zones' parameters, and the findings that name those zones. The other checks, such as
    convergence, are of the whole.
    """
    if isinstance(posterior, str | os.PathLike):
        posterior = load_posterior(posterior)
    whole, posterior = posterior, posterior.as_sampled
    with np.errstate(all="ignore"):
        checks, mixing = check_convergence(posterior)
        checks += [Check("readings", "warn", message) for message in posterior.inspection.warnings]
        loo, influence = _influence(posterior)
        checks += [*check_agreement(posterior), influence, _learning(posterior)]
    if whole is not posterior:
        seen = {check.message for check in checks}
        checks += [Check("map", "warn", message) for message in whole.warnings if message not in seen]
    parameters = {}
    for name in posterior.parameters:
        after, before = (posterior.groups[group][name].to_numpy() for group in ("posterior", "prior"))
        after = after if whole is posterior else whole.draws().parameters[name]
        moments = {"mean": after.mean(), "sd": after.std(), "prior_mean": before.mean(), "prior_sd": before.std()}
        parameters[name] = {key: float(value) for key, value in moments.items()} | mixing[name]
    if zone is not None and (own := posterior.model.in_zone(zone).zone):
        others = tuple(f"Zone {name}: " for name in posterior.model.zones if name != zone)
        checks = [check for check in checks if not check.message.startswith(others)]
        parameters = {name: found for name, found in parameters.items() if "." not in name or own.local_name(name)}
    return Diagnosis(tuple(checks), parameters, loo)


def pointwise_loo(posterior: Posterior) -> tuple[list[Reading], np.ndarray, np.ndarray]:
    """The readings, and each one's PSIS-LOO log predictive density and Pareto k; NaN where they cannot be computed."""
    group = posterior.groups["log_likelihood"]
    readings = [reading for kind in group.data_vars for reading in posterior.observed(str(kind))]
    table = _log_likelihoods(posterior)
    density, k = np.full(len(readings), np.nan), np.full(len(readings), np.nan)
    if table.shape[0] * table.shape[1] >= 100:
        # A reading whose likelihood is all but the same in every draw has no tail to fit, and no influence.
        flat = np.ptp(table, axis=(0, 1)) < 1e-3
        density[flat], k[flat] = table.mean(axis=(0, 1))[flat], 0.0
        if (varied := ~flat & np.isfinite(table).all(axis=(0, 1))).any():
            jitter = np.random.default_rng(0).normal(0, 1e-6, table[..., varied].shape)  # ties break the tail's fit
            density[varied], k[varied] = arviz_statistics.leave_one_out(table[..., varied] + jitter)
    return readings, density, k


def _influence(posterior: Posterior) -> tuple[dict[str, Any], Check]:
    if not posterior.groups["log_likelihood"].data_vars:
        return {"elpd": None, "se": None, "influential": []}, Check("loo", "pass", "All readings are of the map.")
    readings, density, k = pointwise_loo(posterior)
    labels = [reading.label for reading in readings]
    order = [index for index in np.argsort(-k) if k[index] > PARETO_K]
    loo = {
        "elpd": density.sum(),
        "se": np.sqrt(len(density) * density.var()),
        "influential": [labels[index] for index in order],
    }
    if np.isnan(k).any():
        return loo, Check(
            "loo", "fail", "PSIS-LOO cannot be computed for every reading. Run `update` again with more --draws."
        )
    if not order:
        return loo, Check(
            "loo", "pass", f"No single reading steers the fit (PSIS-LOO, Pareto k at most {k.max():.2f})."
        )
    table = _log_likelihoods(posterior)
    fitted = logsumexp(table, axis=(0, 1)) - np.log(table.shape[0] * table.shape[1])
    if surprising := [labels[index] for index in order if fitted[index] - density[index] > _SURPRISE]:
        message = (
            f"The fit bends to readings that the others do not predict: {listed(surprising)}. "
            "Make sure that they are right."
        )
        return loo, Check("loo", "warn", f"{message} (PSIS-LOO, Pareto k above {PARETO_K})")
    message = f"Influential, but in line with the other readings: {listed(loo['influential'], 3)}."
    return loo, Check("loo", "pass", f"{message} (PSIS-LOO, Pareto k above {PARETO_K})")


def _log_likelihoods(posterior: Posterior) -> np.ndarray:
    return np.concatenate([values.to_numpy() for values in posterior.groups["log_likelihood"].values()], axis=2)


def _learning(posterior: Posterior) -> Check:
    moved = [name for name, z in prior_scores(posterior).items() if z.std() < 0.8 or abs(z.mean()) > 0.5]
    unmoved = [name for name in posterior.parameters if name not in moved]
    parts = [f"The readings moved or narrowed {', '.join(moved)}."] if moved else []
    parts += (
        [f"They say little about {', '.join(unmoved)}: there the prior still decides."] if unmoved and moved else []
    )
    return Check(
        "learning", "pass", " ".join(parts) or "The readings left the structure-wide priors much as they were."
    )
