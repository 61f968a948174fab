"""A field at its sites, made of independent standard normal values: one for each area, mode and spot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from bayescorr.model.fields import JITTER, Site, square_root
from bayescorr.model.variables import Values, Variable
from bayescorr.physics.arrays import Array, sqrt


@dataclass(frozen=True)
class Members:
    """The sites that have a part, such as an area's shared value, and which one each has."""

    sites: np.ndarray
    index: np.ndarray
    site_count: int

    @property
    def count(self) -> int:
        return int(self.index.max(initial=-1)) + 1

    def spread(self, parts: Array) -> Array:
        """The part of each site, and 0 for sites that have none."""
        if not len(self.sites):
            return 0.0
        index, has_one = np.zeros(self.site_count, dtype=np.int64), np.zeros(self.site_count)
        index[self.sites], has_one[self.sites] = self.index, 1.0
        return parts[..., index] * has_one


class FieldLayout:
    """There is one more site at the end, whose value is always 0, for readings that need none.

    A spot that shares its value with no other site is `alone`. It is a standard normal whatever the nugget.
    """

    def __init__(self, variable: Variable, sites: Sequence[Site]) -> None:
        assert variable.field is not None
        self.variable, self.name, self.sites, self.size = variable, variable.name, tuple(sites), len(sites) + 1
        self._shared_part, nugget = variable.field.shared_part, variable.field.nugget
        sizes = Counter(site.group for site in sites)
        alone = [site.spot and not site.positions and (site.group is None or sizes[site.group] == 1) for site in sites]
        sharing = [number for number in range(len(sites)) if not alone[number] and nugget != 1]
        grouped = [number for number in sharing if not sites[number].positions]
        self.areas = self._members(
            grouped, np.unique([str(sites[each].group) for each in grouped], return_inverse=True)[1]
        )
        self.located = self._members([number for number in sharing if sites[number].positions])
        self.spots = self._members([n for n, site in enumerate(sites) if alone[n] or (site.spot and nugget != 0)])
        self._alone = np.append(alone, False).astype(np.float64)
        self._with_nugget = self.spots.spread(np.ones(self.spots.count)) - self._alone

        # How much of the shared part's variance each site holds; less than all where it is an average.
        self.reach = np.append(np.ones(len(sites)), 0.0)
        for number in (number for number in self.located.sites if len(sites[number].positions) > 1):
            self.reach[number] = self._shared_part.among([sites[number]]).item()

    @cached_property
    def root(self) -> np.ndarray:
        """[located site, mode]"""
        return square_root(self._shared_part.among([self.sites[number] for number in self.located.sites]))

    def _members(self, sites: list[int], index: np.ndarray | None = None) -> Members:
        return Members(np.array(sites, dtype=np.int64), np.arange(len(sites)) if index is None else index, self.size)

    @property
    def keeps_shared(self) -> bool:
        """Whether a forecast needs the shared part at the located sites, besides the field itself."""
        return f"{self.name}_nugget" in self.variable.learnt and self.located.count > 0

    def scales(self, values: Values) -> tuple[Array, Array]:
        """The factor on the shared part, and each site's on its own part."""
        nugget = self.variable.nugget(values)
        return sqrt(1 - nugget), self._alone + self._with_nugget * sqrt(nugget)

    def field(self, values: Values, areas: Array, located: Array, spots: Array) -> Array:
        """At every site. `located` is the root times the modes."""
        shared_scale, own_scale = self.scales(values)
        shared = self.areas.spread(areas) + self.located.spread(located)
        return shared_scale * shared + own_scale * self.spots.spread(spots) + np.zeros(self.size)

    def given_the_others(self, values: Values, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and sd [draw, site] of the field at each site, given its values `z` at all the others."""
        # Sites with a position form one block, and each test area another. The blocks are independent.
        blocks: dict[object, list[int]] = {}
        for number, site in enumerate(self.sites):
            blocks.setdefault(None if site.positions else site.group or number, []).append(number)
        mean, sd, nugget = np.empty_like(z), np.empty_like(z), self.variable.nugget(values)
        for block in blocks.values():
            mean[:, block], sd[:, block] = self._within([self.sites[number] for number in block], nugget, z[:, block])
        return mean, sd

    def _within(self, sites: Sequence[Site], nugget: Array, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shared, own = self._shared_part.among(sites), np.diag([float(site.spot) for site in sites])
        # In these directions both parts are independent, so one decomposition serves every nugget.
        shares, directions = eigh(shared, shared + own + JITTER * np.eye(len(own)))
        precisions = 1 / ((1 - nugget) * shares + nugget * (1 - shares) + JITTER)
        diagonal = precisions @ (directions**2).T
        return z - ((z @ directions) * precisions) @ directions.T / diagonal, 1 / np.sqrt(diagonal)
