"""Our values for the published cases in docs/validation.md.

python -m benchmarks.published
"""

import numpy as np
from scipy import stats

import bayescorr
from bayescorr.report.rows.members import unity_checks
from benchmarks.common import show, show_machine
from tests.support import FIXTURES, REFERENCE_BETA, draws_of, lognormal, model, normal, updated


def life(curve):
    return (
        f"{curve.service_life:.1f} ± {curve.service_life_se or 0:.1f}" if curve.service_life else "beyond the horizon"
    )


def tno_beam():
    for cover in (45, 75):
        loaded = model("tno-beam", cover=cover)
        collapse, depassivation = bayescorr.forecast(loaded).prior.values()
        yield f"{cover} mm: life; β at 200", life(collapse), f"{collapse.beta[-1]:.2f}"
        yield (
            "  largest error in β; largest se",
            f"{np.abs(collapse.beta - REFERENCE_BETA[f'cover_{cover}']).max():.3f}",
            f"{collapse.beta_se.max():.4f}",
        )
        yield "  depassivation: P; life", depassivation.pf_cumulative[[24, 49, 99, 199]].round(4), life(depassivation)
        yield (
            "  M_Rd; V_Rd",
            *(f"{check['resistance']:.1f} ({check['ratio']:.2f})" for check in unity_checks(loaded).values()),
        )
    posterior = updated(model("tno-beam"), chloride=FIXTURES / "reference/tno-beam-cores.csv")
    yield (
        "cores: age exponent; convection",
        *(
            f"{each.mean():.3f} ± {each.std():.3f}"
            for each in (draws_of(posterior, name) for name in posterior.parameters)
        ),
    )


def astm():
    files = {"chloride": FIXTURES / "reference/astm-c1556-profile.csv"}
    wide = {
        "surface_chloride": lognormal(1, 2),
        "reference_diffusion": lognormal(30, 2),
        "chloride_error_absolute": lognormal(0.05, 1),
    }
    off = dict.fromkeys(("age_exponent", "convection_depth", "chloride_error_relative"), 0)
    off |= dict.fromkeys(("site_factor", "profile_shoulder", "chloride_inspection_factor"), False)
    posterior = updated(
        model("coastal-site", "member=false", initial_chloride=0.085, environment_factor=1, **wide, **off), **files
    )
    core = bayescorr.fit(posterior.model, posterior.inspection).cores[0]
    yield "least squares: C_s; D", f"{core.surface_chloride:.4f}", f"{core.diffusion_m2_s:.4g} ({core.diffusion:.2f})"
    yield (
        "posterior, 90 %",
        *(
            np.quantile(draws_of(posterior, name), [0.05, 0.95]).round(3)
            for name in ("surface_chloride", "reference_diffusion")
        ),
    )


def curve(loaded, method="sampling"):
    return bayescorr.forecast(loaded, method=method).prior["depassivation"]


def saassouh():
    form, sorm, sampled = (curve("saassouh-deck", method) for method in ("form", "sorm", "sampling"))
    for year in (5, 10, 20, 50):
        shares = {name: round(float(each[year - 1]), 3) for name, each in form.importance.items()}
        yield (
            year,
            f"{form.beta[year - 1]:.3f}",
            f"{sorm.pf_cumulative[year - 1]:.3g}",
            f"{sampled.pf_cumulative[year - 1]:.3g}",
            shares,
        )


def nogueira():
    for diffusion, cover in ((14.2, 20), (14.2, 30), (41, 30), (41, 40), (41, 50)):
        loaded = model(
            "nogueira-urban", f"variables.reference_diffusion.mean={diffusion}", f"variables.cover.mean={cover}"
        )
        yield diffusion, cover, f"{curve(loaded, 'form').service_life:.1f}", life(curve(loaded))


def lollini():
    cases = {
        steel: {"critical_chloride": f"{steel}-steel"}
        for steel in ("black", "galvanized", "stainless-1.4307", "stainless-1.4462")
    }
    cases["portland"] = {
        "reference_diffusion": normal(6.5e-12, 1.3e-12, unit="m2/s"),
        "age_exponent": "portland",
        "initial_chloride": 0,
    }
    for name, variables in cases.items():
        loaded = model("fib-splash", f"limit_states.depassivation.beta={stats.norm.isf(0.1)}", **variables)
        yield name, f"{curve(loaded).pf_cumulative[-1]:.3g}", bayescorr.design(loaded, life=100, covers=()).cover


def change_in_life(ratio, change):
    """Lollini's eq. 6, for slag: the life to a 10 % chance, when the threshold over the surface content changes."""

    def life(share):
        settings = "horizon=1000", f"limit_states.depassivation.beta={stats.norm.isf(0.1)}"
        loaded = model("fib-splash", *settings, critical_chloride=share, surface_chloride=1, initial_chloride=0)
        return bayescorr.forecast(loaded, precision=0.005).prior["depassivation"].service_life

    return life(ratio * (1 + change)) / life(ratio) - 1


def lollini_ratio():
    for ratio, change in ((0.12, 0.15), (0.6, 0.15), (0.7, 0.1)):
        yield f"ratio {ratio} ∓ {change:.0%}", *(f"{change_in_life(ratio, sign * change):+.0%}" for sign in (-1, 1))


if __name__ == "__main__":
    show_machine()
    for study in (tno_beam, astm, saassouh, nogueira, lollini, lollini_ratio):
        show(study.__name__, study())
