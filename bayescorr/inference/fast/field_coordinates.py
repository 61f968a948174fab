"""The sampler's coordinates for one field.

Suppose that the readings measured the field at each site with a normal error. Each area's value, each mode and each
spot would then be normal, given the structure-wide unknowns and the parts before it:

    part = mean + q / √precision

Sampling q removes the funnels of both the centred and the non-centred form, for any scatter and any nugget.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayescorr.inference.fast.located_coordinates import independent_parts, located_coordinates
from bayescorr.inference.field_layout import FieldLayout
from bayescorr.model.variables import Values, Variable
from bayescorr.physics.arrays import Array, clip, exp, sum_by, transform

_SHARPEST = 12.0  # in log P


@dataclass(frozen=True)
class FieldPoint:
    areas: Array
    spots: Array
    located: Array  # the shared part at the sites that have a position
    z: Array
    y: Array  # location + scale·z
    log_prior: Array  # with the change of variables


@dataclass
class SiteEquations:
    """For each site: the precision P of y, and P·y as a linear function of the scalars and of the earlier fields."""

    precision: np.ndarray
    pull: np.ndarray
    pull_by_scalar: np.ndarray
    pull_by_field: dict[str, tuple[np.ndarray, np.ndarray]]  # that field's site in the same core, and the slope

    @classmethod
    def empty(cls, sites: int, scalars: int) -> "SiteEquations":
        return cls(np.zeros(sites), np.zeros(sites), np.zeros((sites, scalars)), {})

    def pull_at(self, links: Array, earlier: Mapping[str, FieldPoint]) -> Array:
        of_fields = (slope * earlier[name].y[..., site] for name, (site, slope) in self.pull_by_field.items())
        return sum(of_fields, self.pull + transform(self.pull_by_scalar, links))


class FieldCoordinates:
    def __init__(self, layout: FieldLayout, start: int, scalars: int) -> None:
        self.layout, self._located = layout, located_coordinates(layout)
        ends = start + np.cumsum([layout.areas.count, self._located.size, layout.spots.count])
        self._columns = [slice(first, end) for first, end in zip((start, *ends), ends, strict=False)]
        self.end = int(ends[-1])
        self._equations = SiteEquations.empty(layout.size, scalars)
        # The scalars scale the equations: the slopes of log P, and the scalars at which they were found.
        self._sharpening, self._fitted_at = np.zeros((1, scalars)), np.zeros(scalars)

    def fit(self, equations: SiteEquations, values: Values, links: np.ndarray) -> None:
        self._equations, self._sharpening, self._fitted_at = equations, np.zeros((1, len(links))), links
        information = location_scale(self.layout.variable, values)[1] ** 2 * equations.precision
        on_shared = information / (1 + information * self.layout.scales(values)[1] ** 2)
        self._located.fit(on_shared[self.layout.located.sites])

    def sharpen(self, precisions: np.ndarray, nudge: float, values: Values, overshooting: np.ndarray) -> None:
        """`precisions[point, site]` are P where the equations were fitted, and then with each scalar nudged.

        With many sites, even a slight change in P that the coordinates miss holds that scalar back.
        """
        information = location_scale(self.layout.variable, values)[1] ** 2 * np.nan_to_num(precisions)
        narrowing = np.log1p(np.maximum(information, 0.0)).sum(axis=1)
        slopes = (narrowing[1:] - narrowing[0]) / nudge / (np.sum(information[0] / (1 + information[0])) + 1e-9)
        self._sharpening = np.where((np.abs(slopes) > 1e-3) & ~overshooting, slopes, 0.0)[None]

    def point(self, q: Array, values: Values, links: Array, earlier: Mapping[str, FieldPoint]) -> FieldPoint:
        layout, equations = self.layout, self._equations
        location, scale = location_scale(layout.variable, values)
        sharpness = exp(clip(transform(self._sharpening, links - self._fitted_at), -_SHARPEST, _SHARPEST))
        information = sharpness * scale**2 * equations.precision
        pull = sharpness * scale * (equations.pull_at(links, earlier) - location * equations.precision)
        shared_scale, own_scale = layout.scales(values)
        own_precision = 1 + information * own_scale**2
        # What each site says about the shared part, once its own part is integrated out.
        shared_information = shared_scale**2 * information / own_precision
        shared_pull = shared_scale * pull / own_precision

        areas, located, spots = (q[..., columns] for columns in self._columns)
        log_priors = []
        if layout.areas.count:
            at, area = layout.areas.sites, layout.areas.index
            area_information, area_pull = sum_by(shared_information[..., at], area), sum_by(shared_pull[..., at], area)
            areas, log_prior = independent_parts(areas, 1 + area_information, area_pull)
            log_priors.append(log_prior)
        if layout.located.count:
            at = layout.located.sites
            located, log_prior = self._located.located(located, shared_information[..., at], shared_pull[..., at])
            log_priors.append(log_prior)
        if layout.spots.count:
            at, shared = layout.spots.sites, layout.areas.spread(areas) + layout.located.spread(located)
            own_pull = own_scale * (pull - information * (shared_scale * shared))
            spots, log_prior = independent_parts(spots, own_precision[..., at], own_pull[..., at])
            log_priors.append(log_prior)
        z = layout.field(values, areas, located, spots)
        return FieldPoint(areas, spots, located, z, location + scale * z, sum(log_priors))


def location_scale(variable: Variable, values: Values) -> tuple[Array, Array]:
    return variable.distribution.location_scale(variable.parameters(values))
