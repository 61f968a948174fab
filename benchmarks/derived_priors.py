"""The priors of the site models that come from field data, derived with any bridges or mixes left out."""

import numpy as np
import pandas as pd
from scipy import optimize, stats

import bayescorr
from benchmarks import florida
from benchmarks.chennai import READINGS_IN_A_MEAN

# By parameter: its place in the model file, and the median and log sd of the wide prior that bridges are fitted with.
FROM_FLORIDA = {
    "surface_chloride_cov": ("surface_chloride.cov", 0.4, 1.0),
    "environment_factor_cov": ("environment_factor.cov", 0.4, 1.0),
    "initial_chloride": ("initial_chloride", 0.02, 1.2),
    "chloride_error_relative": ("chloride_error_relative", 0.15, 0.7),
    "surface_chloride_mean": ("surface_chloride.mean", 2.9, 0.7),
    "site_factor": ("site_factor", 1.0, 1.7),
}


def lognormal(median, log_sd):
    return {"dist": "lognormal", "mean": median * np.exp(log_sd**2 / 2), "cov": np.sqrt(np.expm1(log_sd**2))}


def coastal_site(priors):
    overrides = {f"variables.{FROM_FLORIDA[name][0]}": prior for name, prior in priors.items()}
    return bayescorr.load_model(bayescorr.load_model("coastal-site", overrides=florida.DURABILITY), overrides=overrides)


def fit_bridge(slices):
    """The logarithm of each parameter, in draws of one bridge's posterior under wide priors."""
    model = coastal_site({name: lognormal(*wide) for name, (_, *wide) in FROM_FLORIDA.items()})
    return np.log(bayescorr.update(model, florida.inspection_of(model, slices)).to_dataframe()[list(FROM_FLORIDA)])


def florida_priors(fits):
    """A lognormal through the bridges' pooled draws. Florida's concrete and sea are not the Dutch ones, so the site
    factor and the mean surface content take only their width from it."""
    pooled = pd.concat(fits)
    priors = {name: lognormal(np.exp(pooled[name].mean()), pooled[name].std()) for name in FROM_FLORIDA}
    priors["site_factor"] = lognormal(1.0, pooled["site_factor"].std())
    priors["surface_chloride_mean"]["mean"] = 2.9
    return priors


def chennai_widths(series):
    """The sd of the exponent between series, and of an inspection's factor and offset, by maximum likelihood.

    A series is a straight line on logarithmic scales, with a level of its own.
    """

    def misfit(unknowns):
        level, exponent, exponent_sd, factor_sd, offset_sd = unknowns
        total = 0.0
        for each in series:
            log_age, depth = np.log(each["age_years"].to_numpy()), each["depth_mm"].to_numpy()
            noise = factor_sd**2 + (offset_sd**2 + each["depth_sd_mm"].to_numpy() ** 2 / READINGS_IN_A_MEAN) / depth**2
            covariance = 1 + exponent_sd**2 * np.outer(log_age, log_age) + np.diag(noise)
            total -= stats.multivariate_normal.logpdf(np.log(depth), level + (0.5 - exponent) * log_age, covariance)
        return total

    found = optimize.minimize(misfit, [1.0, 0.05, 0.05, 0.08, 0.3], method="L-BFGS-B").x
    return {
        "exponent": found[1],
        **dict(zip(("exponent_sd", "factor_sd", "offset_sd"), np.abs(found[2:]), strict=True)),
    }
