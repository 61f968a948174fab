"""Curves by year, as lines for a chart."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.special import ndtr

from bayescorr._support.plain_json import plain
from bayescorr.app.jobs.workspace.views import Chart, Line
from bayescorr.model.structure import Model
from bayescorr.reliability.curve import Curve


def first_year(model: Model) -> int:
    return model.built.year if model.built else 0


def by_year(model: Model, title: str, y_label: str, lines: list[Line], **more: Any) -> Chart:
    return Chart(title=title, x_label="Year" if model.built else "Age (years)", y_label=y_label, lines=lines, **more)


def yearly(model: Model, name: str, values: Iterable[float] | np.ndarray, **more: Any) -> Line:
    """`values` run from age 1."""
    y = plain(np.round(np.asarray(values, dtype=float), 3))
    return Line(name=name, x=[first_year(model) + age for age in range(1, len(y) + 1)], y=y, **more)


def beta_line(model: Model, name: str, curve: Curve, **more: Any) -> Line:
    """Years in which β is only a bound are left open."""
    return yearly(model, name, np.where(np.array(curve.beta_bound, dtype=bool), np.nan, curve.beta), **more)


def allowed_share(beta: float) -> float:
    """In %."""
    return round(100 * float(ndtr(-beta)), 3)
