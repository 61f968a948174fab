"""Real readings predict other real readings, with priors derived without the bridge or mix in question.

python -m benchmarks.field_checks FOLDER [florida | chennai]
"""

import sys

import numpy as np
import pandas as pd

import bayescorr
from benchmarks import chennai, derived_priors, florida
from benchmarks.common import in_parallel, show, show_machine

SKIN, DEEP, EARLY = 8, 50, 5.5  # mm, mm and years


def shares(found):
    above, below = found["value"] > found["q95"], found["value"] < found["q05"]
    return [len(found), f"{1 - (above | below).mean():.1%}", f"{above.mean():.1%}", f"{below.mean():.1%}"]


def interval_score(found):
    """On logarithms: the width of the 90 % interval plus 20 times any miss. Lower is better."""
    low, high, value = (np.log(found[column].clip(0) + 0.05) for column in ("q05", "q95", "value"))
    return (high - low + 20 * (np.maximum(low - value, 0) + np.maximum(value - high, 0))).mean()


def other_half(job):
    """Every second core of a bridge predicts the rest."""
    slices, priors, columns, half = job
    model, seen = derived_priors.coastal_site(priors), slices["core"].isin(slices["core"].unique()[half::2])
    posterior = bayescorr.update(model, florida.inspection_of(model, slices[seen], columns))
    found = bayescorr.predict(posterior, florida.inspection_of(model, slices[~seen], columns), force=True)
    return found.to_dataframe().assign(bridge=slices["bridge"].iloc[0], converged=posterior.converged)


def whole_bridge(job):
    slices, columns = job
    model = bayescorr.load_model("coastal-site", overrides=florida.DURABILITY)
    posterior = bayescorr.update(model, florida.inspection_of(model, slices, columns))
    return posterior.converged, bayescorr.diagnose(posterior).parameters["age_exponent"]


def check_florida(folder):
    bridges = florida.sound_cores(folder)
    fits = dict(zip(bridges, in_parallel(derived_priors.fit_bridge, list(bridges.values())), strict=True))
    derived = derived_priors.florida_priors(fits.values())
    show(
        "Priors from all bridges",
        [[name, f"mean {each['mean']:.3g}", f"CoV {each['cov']:.3g}"] for name, each in derived.items()],
    )
    without = {name: derived_priors.florida_priors([fits[other] for other in fits if other != name]) for name in fits}
    for title, columns in (("piers as test areas", florida.COLUMNS), ("no test areas", florida.WITHOUT_AREAS)):
        jobs = [(slices, without[name], columns, half) for name, slices in bridges.items() for half in (0, 1)]
        halves = in_parallel(other_half, jobs)
        found = pd.concat(halves).query(f"depth_from > {SKIN}")
        rows = [["", "slices", "inside the 90 % interval", "above", "below"], ["all", *shares(found)]]
        rows += [[f"deeper than {DEEP} mm", *shares(found.query(f"depth_from > {DEEP}"))]]
        show(f"Florida, {title}", rows + [[name, *shares(own)] for name, own in found.groupby("bridge")])
        print(f"Interval score: {interval_score(found):.2f}")
        print(f"Converged: {sum(each['converged'].iloc[0] for each in halves)} of {len(halves)} halves")
        whole = in_parallel(whole_bridge, [(slices, columns) for slices in bridges.values()])
        rows = [["", "converged", "shift in prior sds", "sd over the prior's"]]
        for name, (converged, each) in zip(bridges, whole, strict=True):
            shift = (each["mean"] - each["prior_mean"]) / each["prior_sd"]
            rows.append([name, converged, f"{shift:+.2f}", f"{each['sd'] / each['prior_sd']:.2f}"])
        show(f"The age exponent of whole bridges under coastal-site, {title}", rows)


def last_depth(job):
    """The depths up to 5.5 years predict the last."""
    means, widths = job
    overrides = {
        "variables.carbonation_exponent.sd": widths["exponent_sd"],
        "variables.carbonation_inspection_factor.cov": widths["factor_sd"],
        "variables.carbonation_inspection_offset.sd": widths["offset_sd"],
    }
    model, early = bayescorr.load_model("cooling-tower", overrides=overrides), means[means["age_years"] <= EARLY]
    posterior = bayescorr.update(model, chennai.inspection_of(model, early))
    found = bayescorr.predict(posterior, chennai.inspection_of(model, means.tail(1)), force=True).to_dataframe()
    rate = early["depth_mm"] @ np.sqrt(early["age_years"]) / early["age_years"].sum()
    return found.assign(root_t=rate * np.sqrt(found["age"]), converged=posterior.converged)


def check_chennai(folder):
    series = chennai.series(folder)
    show(
        "From all mixes",
        [[name, f"{each:.3g}"] for name, each in derived_priors.chennai_widths(list(series.values())).items()],
    )
    mix_of = {name: name.split("-")[0] for name in series}
    mixes = sorted(set(mix_of.values()))
    others = [[series[name] for name in series if mix_of[name] != mix] for mix in mixes]
    without = dict(zip(mixes, in_parallel(derived_priors.chennai_widths, others), strict=True))
    found = pd.concat(in_parallel(last_depth, [(means, without[mix_of[name]]) for name, means in series.items()]))
    show("Chennai", [["series", "inside the 90 % interval", "above", "below"], shares(found)])
    rows = [["", "RMS error (mm)", "mean absolute error", "mean error"]]
    for name, column in (("bayescorr", "q50"), ("√t by least squares", "root_t")):
        error = found[column] - found["value"]
        rows.append([name, f"{np.sqrt((error**2).mean()):.3f}", f"{error.abs().mean():.3f}", f"{error.mean():+.2f}"])
    show(f"Its errors ({found['converged'].sum()} converged)", rows)


if __name__ == "__main__":
    show_machine()
    for survey in sys.argv[2:] or ("florida", "chennai"):
        {"florida": check_florida, "chennai": check_chennai}[survey](sys.argv[1])
