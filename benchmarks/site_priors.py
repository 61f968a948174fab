"""The priors that go with a known binder, zones and heights: derived from Florida's bridges, and checked on each
bridge with that bridge left out.

python -m benchmarks.site_priors FOLDER
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import logsumexp

import bayescorr
from bayescorr.model.library import named_priors
from benchmarks import florida
from benchmarks.common import in_parallel, show, show_machine
from benchmarks.derived_priors import lognormal
from benchmarks.field_checks import SKIN, interval_score, shares

DRAWS = 400
HEIGHT, XS3 = {"height.range": [0, 6]}, {"exposure": "XS3"}
ZONES = {f"zones.{name}.exposure": exposure for name, (*_, exposure) in florida.ZONES.items()}
SCATTERS = ("surface_chloride", "environment_factor")
SLOPES = ("surface_height_slope", "diffusion_height_slope")
BUMPS = ("surface_height_bump", "diffusion_height_bump")
# The centre and sd of the wide priors that each bridge is fitted with; of the logarithm, except for those of height.
WIDE = {
    "site_factor": (0, 1.7),
    "zone_factor": (0, 1.2),
    **dict.fromkeys(BUMPS, (0, 0.8)),
    **dict.fromkeys(SLOPES, (0, 1.0)),
    **{f"{name}_cov": (np.log(0.4), 1.0) for name in SCATTERS},
}
DIFFUSION_COVS = (0.15, 0.22, 0.33, 0.5, 0.75)  # the medians that are tried
TIE = 0.025  # of the interval score: about its sampling error
FITS = {"binder": {}, "heights": XS3 | HEIGHT, "zones": ZONES}
CHECKS = {  # by name: whether the binder is given, and the other keys
    "binder": (True, {}),
    "binder and XS3": (True, XS3),
    "binder and zones": (True, ZONES),
    "height": (False, HEIGHT),
    "binder and height": (True, HEIGHT),
    "binder, XS3 and height": (True, XS3 | HEIGHT),
}


def model_with(keys, priors):
    """`priors` has the centre and sd of each of `WIDE`, and takes the place of those that the keys bring."""
    model = bayescorr.load_model(bayescorr.load_model("coastal-site", overrides=florida.DURABILITY), overrides=keys)
    owners = [f"zones.{zone}." for zone in model.zones] or [""] * bool(model.height)
    # The checks keep the model's zone factor, which is wider than that of these bridges.
    changes = {"variables.zone_factor": _lognormal(*priors["zone_factor"])} if priors is WIDE else {}
    changes |= {
        f"{owner}variables.{name}.cov": _lognormal(*priors[f"{name}_cov"]) for owner in owners for name in SCATTERS
    }
    if "concrete.binder" in keys:
        changes["variables.site_factor"] = _lognormal(*priors["site_factor"])
    for name in (name for name in model.variables if "_height_" in name):
        mean, sd = priors[name.rstrip("1234")]
        changes[f"variables.{name}"] = {"dist": "normal", "mean": mean, "sd": sd}
    return bayescorr.load_model(model, overrides=changes)


def _lognormal(centre, sd):
    return lognormal(np.exp(centre), sd)


def inspection_of(model, slices):
    columns = florida.WITH_HEIGHTS | ({"zone": "zone"} if model.zones else {})
    return florida.inspection_of(model, slices.assign(zone=florida.zone_of(slices)), columns)


def fit(job):
    slices, keys = job
    model = model_with(florida.mix_of(slices) | keys, WIDE)
    draws = bayescorr.update(model, inspection_of(model, slices), draws=2 * DRAWS).to_dataframe()
    return draws.apply(lambda column: column if "_height_" in column.name else np.log(column.clip(1e-12)))


def for_a_new_bridge(draws_by_bridge, wide, centre=None):
    """The centre and sd of a parameter in a further bridge. Each bridge's draws are [draw, copy of the parameter].

    A normal population is fitted by reweighting, so that what a bridge's cores leave open does not count as a
    difference between bridges. Its centre, unless one is given, and its sd have flat priors.
    """
    centres = np.linspace(wide[0] - 2, wide[0] + 2, 41) if centre is None else np.array([centre])
    centres, sds = (each.ravel() for each in np.meshgrid(centres, np.linspace(0.1, wide[1], 30)))
    log_weights = np.zeros(len(centres))
    for draws in draws_by_bridge:
        ratios = stats.norm.logpdf(draws[..., None], centres, sds) - stats.norm.logpdf(draws[..., None], *wide)
        log_weights += logsumexp(ratios.sum(axis=1), axis=0)
    weights = np.exp(log_weights - logsumexp(log_weights))
    mean = weights @ centres
    return float(mean), float(np.sqrt(weights @ (sds**2 + (centres - mean) ** 2)))


def between_exposures():
    """The sd of the logarithm of the library's environment factors: the doubt that an unknown exposure adds."""
    factors = named_priors()["environment_factor"]
    return np.std([np.log(factors[name]["mean"]) for name in ("submerged", "tidal", "splash", "atmospheric")])


def derived(fits):
    """From the fits of some bridges. Factors keep a median of 1, so Florida's bias counts towards their width."""

    def prior(name, fitted_with, centre=None):
        draws = [each[fitted_with].filter(regex=rf"(^|\.){name}\d?$").to_numpy() for each in fits]
        return for_a_new_bridge(draws, WIDE[name], centre)

    priors = {name: prior(name, "heights") for name in (*SLOPES, *(f"{each}_cov" for each in SCATTERS))}
    priors |= {name: prior(name, "heights", 0) for name in BUMPS}
    return priors | {
        "site_factor": prior("site_factor", "heights", 0),
        "site_factor without an exposure": (0, np.hypot(prior("site_factor", "binder")[1], between_exposures())),
        "zone_factor": prior("zone_factor", "zones", 0),
    }


def with_diffusion_cov(priors, median):
    return priors | {"environment_factor_cov": (np.log(median), priors["environment_factor_cov"][1])}


def other_half(job):
    """Every second core of a bridge predicts the rest."""
    slices, (has_binder, keys), priors, half = job
    if not any(key.endswith("exposure") for key in keys):
        priors = priors | {"site_factor": priors["site_factor without an exposure"]}
    model = model_with((florida.mix_of(slices) if has_binder else {}) | keys, priors)
    seen = slices["core"].isin(slices["core"].unique()[half::2])
    posterior = bayescorr.update(model, inspection_of(model, slices[seen]), draws=DRAWS)
    found = bayescorr.predict(posterior, inspection_of(model, slices[~seen]), force=True).to_dataframe()
    return found.query(f"depth_from > {SKIN}").assign(bridge=slices["bridge"].iloc[0])


def held_out(bridges, check, priors_by_bridge):
    jobs = [(slices, check, priors_by_bridge[bridge], half) for bridge, slices in bridges.items() for half in (0, 1)]
    return pd.concat(in_parallel(other_half, jobs))


def best_diffusion_cov(tried, without=None):
    """The likelihood puts this scatter too high to predict with, so its median is amid those that predict best."""
    found = {median: interval_score(each[each["bridge"] != without]) for median, each in tried.items()}
    return stats.gmean([median for median, score in found.items() if score < min(found.values()) + TIE])


def scores(found):
    return [*shares(found), f"{interval_score(found):.2f}"]


def main(folder):
    show_machine()
    header = ["", "slices", "inside the 90 % interval", "above", "below", "interval score"]
    bridges = florida.sound_cores(folder)
    found = iter(in_parallel(fit, [(slices, keys) for slices in bridges.values() for keys in FITS.values()]))
    fits = {bridge: {name: next(found) for name in FITS} for bridge in bridges}
    without = {bridge: derived([fits[other] for other in fits if other != bridge]) for bridge in bridges}
    tried = {}
    for median in DIFFUSION_COVS:
        priors = {bridge: with_diffusion_cov(each, median) for bridge, each in without.items()}
        tried[median] = held_out(bridges, CHECKS["binder, XS3 and height"], priors)
    show("By the median CoV of the diffusion", [header, *([median, *scores(each)] for median, each in tried.items())])
    from_all = with_diffusion_cov(derived(list(fits.values())), best_diffusion_cov(tried))
    rows = [[name, f"{centre:+.2f}", f"{sd:.2f}"] for name, (centre, sd) in from_all.items()]
    show("From all bridges (logarithms, except for those of height)", [["", "centre", "sd"], *rows])
    without = {bridge: with_diffusion_cov(each, best_diffusion_cov(tried, bridge)) for bridge, each in without.items()}
    rows = [[name, *scores(held_out(bridges, check, without))] for name, check in CHECKS.items()]
    show("Each bridge with the priors of the others", [header, *rows])


if __name__ == "__main__":
    main(sys.argv[1])
