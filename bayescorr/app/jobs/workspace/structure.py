"""The structure before any reading: its design life, and the priors that its description stands for."""

import numpy as np
from scipy.special import ndtri

from bayescorr._support import defaults
from bayescorr._support.errors import InputError, Problems
from bayescorr._support.wording import capital, figures, filled
from bayescorr.analysis.forecast import phrases
from bayescorr.app.jobs.workspace import charts
from bayescorr.app.jobs.workspace.job import MODEL
from bayescorr.app.jobs.workspace.views import Chart, Checked, Rows
from bayescorr.inputs.model_file.design_basis import design_basis
from bayescorr.inputs.model_file.loading import sound_part
from bayescorr.model.structure import Model
from bayescorr.model.variables import Variable
from bayescorr.model.words import in_words
from bayescorr.reliability.curve import Curve
from bayescorr.reliability.quick_curve import quick_curve
from bayescorr.reliability.sobol_points import sobol_points
from bayescorr.report.rows.members import section_rows

_POINTS = 2048


class Structure(Checked):
    chart: Chart | None = None
    lives: Rows = []
    priors: Rows = []
    hints: dict[str, str] = {}  # by variable: its value, range and source
    targets: dict[str, float] = {}  # of the limit states that are assessed
    has_a_member: bool = False
    resistances: Rows = []


def structure() -> Structure:
    problems = Problems()
    try:
        model = sound_part(MODEL, (), problems)
        problems.raise_any()
        assert model is not None
        designed = design_basis(model)
    except InputError as error:
        return Structure(problems=list(error.problems))
    curves = _design_curves(model, designed)
    return Structure(
        warnings=list(model.warnings),
        chart=_chart(model, curves),
        lives=_lives(model, curves),
        priors=_priors(model),
        hints={name: _hint(model, name) for name in model.parts[0].variables},
        targets={name: each.beta for name, each in model.limit_states.items()},
        has_a_member=model.member is not None,
        resistances=section_rows(model),
    )


def _design_curves(model: Model, designed: Model) -> dict[tuple[str, str], Curve]:
    """By limit state and zone, as far as they come at once. A design is made for sound concrete."""
    parts = {
        zone: part for zone, part in (designed.zones or {"": designed}).items() if not model.part_in(zone).crack_width
    }
    found = {
        (name, zone): quick_curve(part, name, None, precision=defaults.PRECISION, seed=defaults.SEED, age=None)
        for name in designed.limit_states
        for zone, part in parts.items()
    }
    return {key: curve for key, curve in found.items() if curve}


def _lives(model: Model, curves: dict[tuple[str, str], Curve]) -> Rows:
    rows = [["Limit state", "Zone", "Design life"]]
    for (name, zone), curve in curves.items():
        rows.append([phrases.limit_state(name, curve.target, curve.period), zone, phrases.life(curve, model)])
    assessed = {name for name, _ in curves}
    return filled(rows + [[capital(name), "", "after a run"] for name in model.limit_states if name not in assessed])


def _chart(model: Model, curves: dict[tuple[str, str], Curve]) -> Chart | None:
    if not curves:
        return None
    (state, _), first = next(iter(curves.items()))
    lines = [
        charts.beta_line(model, zone or "Design basis", each) for (name, zone), each in curves.items() if name == state
    ]
    marks = {"Required": charts.first_year(model) + model.design_life} if model.design_life else {}
    title, levels = f"{capital(state)}, as a designer would calculate it", {"Target": first.target}
    return charts.by_year(model, title, "β", lines, levels=levels, marks=marks, y_range=(None, None))


def _is_common(model: Model, name: str) -> bool:
    return len({str(part.variables.get(name)) for part in model.parts}) == 1


def _priors(model: Model) -> Rows:
    rows = [["What", "Zone", "Value", "90 % range", "Unit", "Source"]]
    for zone, part in (model.zones or {"": model}).items():
        for name, each in part.variables.items():
            is_common = _is_common(model, name)
            if not is_common or part is model.parts[0]:
                words, source = capital(in_words(name)), each.source or "No source given"
                rows.append([words, "" if is_common else zone, *_value_and_range(each), each.unit, source])
    return filled(rows)


def _value_and_range(variable: Variable) -> tuple[str, str]:
    """At one spot of an unknown structure, so with the doubt about its mean and scatter."""
    if variable.is_constant:
        return figures(variable.median), ""
    own, *others = ndtri(sobol_points(_POINTS, 1 + len(variable.learnt), [0])).T
    learnt = {name: prior.from_normal(z) for (name, prior), z in zip(variable.learnt.items(), others, strict=True)}
    low, middle, high = np.quantile(variable.from_normal(own, learnt), [0.05, 0.5, 0.95])
    return figures(middle, 2), f"{figures(low, 2)} to {figures(high, 2)}"


def _hint(model: Model, name: str) -> str:
    """Of the first zone, where they differ."""
    variable, zone = model.parts[0].variables[name], None if _is_common(model, name) else next(iter(model.zones))
    value, spread = _value_and_range(variable)
    amount = f"{value} {variable.unit}".strip() + (f" ({spread})" if spread else "")
    return f"{capital(in_words(name))}{phrases.in_zone(zone)}: {amount}. {variable.source}"
