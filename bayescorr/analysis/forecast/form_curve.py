"""Depassivation, or a margin of the user's own, by FORM or SORM, year by year."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

from bayescorr._support.errors import ConvergenceError, InputError
from bayescorr.model.deterioration import carbonation, chloride
from bayescorr.model.deterioration.onset import CAUSES, onset_variables
from bayescorr.model.realisations import Realisations
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array
from bayescorr.reliability.curve import Curve, service_life
from bayescorr.reliability.design_point import DesignPoint, Margin, breitung, find_design_point
from bayescorr.reliability.engine.estimates import LARGEST_BETA, beta_of, probabilities
from bayescorr.reliability.limit_states.own_margin import CAUSE, OwnMargin
from bayescorr.reliability.limit_states.registry import limit_state

_Excess = Callable[[Values, Array], Array]  # of the variables and an age; positive at failure
_EXCESS: dict[str, _Excess] = {"chloride": chloride.excess, "carbonation": carbonation.excess}


def _shortfall(state: OwnMargin, model: Model) -> _Excess:
    """The most by which a margin has fallen short so far."""

    def excess(values: Values, age: Array) -> Array:
        by_year = state.over_years(model, values, np.arange(1, int(age) + 1))
        return -np.atleast_3d(state.formula(model).evaluate(by_year)).min(axis=2)

    return excess


class Approximation:
    """Each cause has a design point of its own; together they are a series system."""

    def __init__(self, model: Model, method: str, name: str = "depassivation") -> None:
        self._model, self._method, self._name, state = model, method, name, limit_state(name)
        if isinstance(state, OwnMargin):
            variables, self._excess = state.variables(model), {CAUSE: _shortfall(state, model)}
        else:
            variables, self._excess = onset_variables(model), {key: _EXCESS[key] for key in _EXCESS if model.has(key)}
        self._space = Realisations(model, variables, np.zeros(1))
        self.names = [*self._space.fresh, *self._space.fields]
        self._causes = list(self._excess)
        if not self.names:
            raise InputError(f"{model.name}: {method.upper()} needs at least one random variable for depassivation.")

    def _values(self, u: np.ndarray) -> Values:
        count = len(self._space.fresh)
        return self._space.values(u[:, :count], u[:, count:, None], np.zeros(len(u), dtype=np.int64))

    def _margin(self, excess: Callable[[Values, Array], Array], age: float) -> Margin:
        return lambda u: -np.broadcast_to(excess(self._values(u), age), (len(u), 1))[:, 0]

    def _follow(self, cause: str, ages: np.ndarray) -> tuple[np.ndarray, list[DesignPoint | None]]:
        """Starts in the year nearest to failure, and follows the design point from there both ways."""
        origin, margins = np.zeros(len(self.names)), [self._margin(self._excess[cause], age) for age in ages]
        beta = np.full(len(ages), np.nan)
        points: list[DesignPoint | None] = [None] * len(ages)
        first = int(np.argmin([abs(margin(origin[None])[0]) for margin in margins]))
        for run in (range(first, len(ages)), range(first - 1, -1, -1)):
            last = points[first]
            for index in run:
                if last and run.step * last.beta < -LARGEST_BETA:
                    beta[index] = -run.step * np.inf
                    continue
                point = (last and find_design_point(margins[index], last.u)) or find_design_point(
                    margins[index], origin
                )
                if point:
                    last = points[index] = point
                    far = abs(point.beta) > LARGEST_BETA
                    beta[index] = point.beta if self._method == "form" or far else breitung(margins[index], point)
        return beta, points

    def beta(self, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[DesignPoint | None]]:
        """The cumulative β at these ages (NaN without convergence), each cause's, and the governing design points."""
        betas, points = zip(*(self._follow(cause, ages) for cause in self._causes), strict=True)
        each = np.array(betas)
        beta = each.min(axis=0)
        has_two_causes = (np.abs(each) < LARGEST_BETA).sum(axis=0) == 2
        for index in np.flatnonzero(has_two_causes):
            beta[index] = _either(
                each[0, index], each[1, index], points[0][index].direction @ points[1][index].direction
            )
        return beta, each, [points[cause][index] for index, cause in enumerate(each.argmin(axis=0))]

    def curve(self) -> Curve:
        state, years = self._model.limit_states[self._name], np.arange(1, self._model.horizon + 1)
        cumulative, each, points = self.beta(years.astype(float))
        if (failed := np.isnan(cumulative)).all():
            raise ConvergenceError(f"{self._method.upper()} found no design point in any year. Use --method sampling.")
        # Years without an answer are bridged for the service life only.
        bridged = np.interp(years, years[~failed], np.clip(cumulative[~failed], -LARGEST_BETA, LARGEST_BETA))
        failing = np.diff(ndtr(-bridged), prepend=0.0, append=1.0).clip(0)
        beta = (
            bridged if state.period == "life" else np.clip(beta_of(failing, state.period), -LARGEST_BETA, LARGEST_BETA)
        )
        life, blank = service_life(beta, state.beta, None), np.full(len(years), np.nan)
        u, alpha = (
            np.array([getattr(point, key) if point else np.full(len(self.names), np.nan) for point in points])
            for key in ("u", "direction")
        )
        values, year = self._values(np.nan_to_num(u)), len(years) if life is None else min(int(life) + 1, len(years))
        shares = dict(zip(self._causes, ndtr(-np.clip(np.nan_to_num(each[:, year - 1]), -30, 30)), strict=True))
        cause_shares = {
            cause: shares.get(cause, 0.0) / sum(shares.values())
            for cause in (self._causes if CAUSE in self._causes else CAUSES)
        }
        return Curve(
            target=state.beta,
            period=state.period,
            service_life=life,
            service_life_se=None,
            remaining_life=None,
            beta=np.where(failed, np.nan, beta),
            beta_se=blank,
            beta_se_forward=blank,
            beta_bound=[">" if value >= LARGEST_BETA else "<" if value <= -LARGEST_BETA else None for value in beta],
            pf_annual=np.where(failed, np.nan, probabilities(failing, 1)[0]),
            pf_cumulative=np.where(failed, np.nan, ndtr(-bridged)),
            precise=not failed.any(),
            samples=0,
            governing={
                "year": year,
                "mode": None,
                "section": None,
                "cause": max(shares, key=lambda cause: shares[cause]),
                "mode_shares": None,
                "cause_shares": cause_shares,
            },
            importance={name: alpha[:, column] ** 2 for column, name in enumerate(self.names)},
            method=self._method,
            design_point={name: np.where(np.isnan(u[:, 0]), np.nan, values[name][:, 0]) for name in self.names},
            unconverged=years[failed].tolist(),
        )


def _either(first: float, second: float, correlation: float) -> float:
    """β of failing in either of two linear modes."""
    first, second = sorted((first, second))
    spread = np.sqrt(max(1 - correlation**2, 1e-12))

    def second_alone(z: float) -> float:
        return float(np.exp(-z * z / 2) / np.sqrt(2 * np.pi) * ndtr((first - correlation * z) / spread))

    return float(
        -ndtri(min(ndtr(-first) + quad(second_alone, second, max(second, 0) + 8, epsabs=0, epsrel=1e-6)[0], 1.0))
    )
