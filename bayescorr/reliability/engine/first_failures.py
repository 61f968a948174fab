"""The sums that the engine takes over a batch's first failures."""

import numpy as np

from bayescorr._support.machine_code import kernel

GROUPS = 128  # sample number n belongs to group n % GROUPS


class FirstFailures:
    """From `failing[sample, year]`, whose last column is survival."""

    def __init__(self, failing: np.ndarray) -> None:
        self._failing, self.columns = failing, failing.shape[1]

    def of(self, samples: np.ndarray) -> np.ndarray:
        """[sample, year]"""
        return self._failing[samples]

    def within(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """[sample, window], where each window has the columns from its start up to its end."""
        sums = np.empty((len(self._failing), len(starts)))
        kernel("bayescorr.reliability.engine.sample_loops:sum_windows")(self._failing, starts, ends, sums)
        return sums

    def by_group(self, weight: np.ndarray) -> np.ndarray:
        """[group, year]"""
        return self.by_part(weight, np.arange(len(weight)) % GROUPS, GROUPS)

    def by_part(self, weight: np.ndarray, part: np.ndarray, parts: int) -> np.ndarray:
        """[part, year], from the number of each sample's `part`."""
        sums = np.zeros((parts, self.columns))
        kernel("bayescorr.reliability.engine.sample_loops:add_rows")(self._failing, weight, part, sums)
        return sums


class FailuresInOneYear(FirstFailures):
    """Each sample surely fails in one `year`, counted from 0. So the table, nearly all zeros, is never made."""

    def __init__(self, year: np.ndarray, columns: int) -> None:
        self._year, self.columns = year, columns

    def of(self, samples: np.ndarray) -> np.ndarray:
        return (self._year[samples, None] == np.arange(self.columns)).astype(np.float64)

    def within(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        years = np.arange(self.columns)[:, None]
        return ((years >= starts) & (years < ends)).astype(np.float64).take(self._year, axis=0)

    def by_part(self, weight: np.ndarray, part: np.ndarray, parts: int) -> np.ndarray:
        return np.bincount(part * self.columns + self._year, weight, parts * self.columns).reshape(parts, -1)
