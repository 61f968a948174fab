"""The sampler's coordinates for one field.

Suppose that the readings measured the field at each site with a normal error. Each area's value, each mode and each
spot would then be normal, given the structure-wide unknowns and the parts before it:

    part = mean + q / √precision

Sampling q removes the funnels of both the centred and the non-centred form, for any scatter and any nugget.
"""

from dataclasses import dataclass

import numpy as np

from bayescorr.inference.field_layout import FieldLayout
from bayescorr.model.variables import Values, Variable
from bayescorr.physics.arrays import Array, log, sqrt, sum_by, total, transform


@dataclass(frozen=True)
class FieldPoint:
    areas: Array
    modes: Array
    spots: Array
    located: Array  # the shared part at the sites that have a position
    z: Array
    log_prior: Array  # with the change of variables


class FieldCoordinates:
    def __init__(self, layout: FieldLayout, start: int, scalars: int) -> None:
        self.layout, self.modes = layout, layout.root
        ends = start + np.cumsum([layout.areas.count, layout.root.shape[1], layout.spots.count])
        self._columns = [slice(first, end) for first, end in zip((start, *ends), ends, strict=False)]
        self.end = int(ends[-1])
        # For each site: the precision P of y = location + scale·z, and P·y as a linear function of the scalars.
        self._precision, self._pull = np.zeros(layout.size), np.zeros(layout.size)
        self._pull_by_scalar = np.zeros((layout.size, scalars))

    def fit(self, equations: np.ndarray, values: Values) -> None:
        """`equations[site]` holds P, and then the constant and the slopes of P·y."""
        equations = np.nan_to_num(equations, posinf=0, neginf=0)
        self._precision, self._pull = np.maximum(equations[:, 0], 0.0), equations[:, 1]
        self._pull_by_scalar = equations[:, 2:]
        # The modes are turned so as to be independent at these values. Elsewhere they nearly are.
        information = location_scale(self.layout.variable, values)[1] ** 2 * self._precision
        on_shared = information / (1 + information * self.layout.scales(values)[1] ** 2)
        root = self.layout.root
        self.modes = root @ np.linalg.eigh(root.T @ (on_shared[self.layout.located.sites, None] * root))[1]

    def point(self, q: Array, values: Values, links: Array) -> FieldPoint:
        layout = self.layout
        location, scale = location_scale(layout.variable, values)
        information = scale**2 * self._precision
        pull = scale * (self._pull + transform(self._pull_by_scalar, links) - location * self._precision)
        shared_scale, own_scale = layout.scales(values)
        own_precision = 1 + information * own_scale**2
        # What each site says about the shared part, once its own part is integrated out.
        shared_information = shared_scale**2 * information / own_precision
        shared_pull = shared_scale * pull / own_precision

        q_areas, q_modes, q_spots = (q[..., columns] for columns in self._columns)
        areas, modes, spots, located, log_priors = q_areas, q_modes, q_spots, q_modes, []
        if layout.areas.count:
            sums = (
                sum_by(each[..., layout.areas.sites], layout.areas.index) for each in (shared_information, shared_pull)
            )
            areas, log_prior = _part(q_areas, 1 + next(sums), next(sums))
            log_priors.append(log_prior)
        if layout.located.count:
            precision = 1 + transform(self.modes.T**2, shared_information[..., layout.located.sites])
            modes, log_prior = _part(
                q_modes, precision, transform(self.modes.T, shared_pull[..., layout.located.sites])
            )
            located = transform(self.modes, modes)
            log_priors.append(log_prior)
        if layout.spots.count:
            shared = shared_scale * (layout.areas.spread(areas) + layout.located.spread(located))
            own_pull = own_scale * (pull - information * shared)
            spots, log_prior = _part(q_spots, own_precision[..., layout.spots.sites], own_pull[..., layout.spots.sites])
            log_priors.append(log_prior)
        return FieldPoint(areas, modes, spots, located, layout.field(values, areas, located, spots), sum(log_priors))


def _part(q: Array, precision: Array, pull: Array) -> tuple[Array, Array]:
    part = pull / precision + q / sqrt(precision)
    return part, -total(part * part + log(precision)) / 2


def location_scale(variable: Variable, values: Values) -> tuple[Array, Array]:
    return variable.distribution.location_scale(variable.parameters(values))
