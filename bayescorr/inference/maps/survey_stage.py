"""The second stage of an update: the surveys of a slab pick among the first stage's draws, and fill in every cell."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr
from scipy.special import ndtr, ndtri

from bayescorr._support import arviz_statistics, progress
from bayescorr._support.errors import InputError
from bayescorr._support.threads import thread_pool
from bayescorr._support.wording import percent
from bayescorr.inference.likelihood import Likelihood
from bayescorr.inference.maps import cell_readings
from bayescorr.inference.maps.cell_draws import BLOCKS, KrigedZone, draw_count, ranked_cells
from bayescorr.inference.maps.potentials import Level
from bayescorr.inference.maps.survey_chain import RATE_SCATTER, USUAL_MISS, State, SurveyChain, Surveys
from bayescorr.inference.maps.zone_fields import ZoneFields
from bayescorr.inference.posterior.map_group import map_group
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.inspection.on_a_slab import mapped_readings
from bayescorr.inputs.values.records import Hollow, only
from bayescorr.model.deterioration.corrosion import time_to_crack
from bayescorr.model.slab_grid import slab_grid

EDGE_ERROR = 0.08  # the sd of a shift of all margins. An assumption: no survey shows exactly where a patch ends
_CHAINS, _WARM_UP, _STEPS = 4, 200, 500  # steps of each chain
_R_HAT, _ESS, _APART = 1.05, 100, 0.15  # the last is of the share that is corroding
_CANDIDATES = 1600  # draws of the first stage


def with_map(first: Posterior, staged: Likelihood, inspection: Inspection, rng: np.random.Generator) -> Posterior:
    """`first` is the posterior of the first stage, and `inspection` the whole one."""
    stage = _Stage(first, staged, inspection, rng)
    group, warnings = stage.with_surveys_of_damage() if stage.age else (stage.without(), [])
    warnings = [*first.warnings, *warnings]
    return replace(first, inspection=inspection, groups={**first.groups, "map": group}, warnings=tuple(warnings))


class _Stage:
    def __init__(self, first: Posterior, staged: Likelihood, inspection: Inspection, rng: np.random.Generator) -> None:
        model, pooled = first.model, first.draws()
        self._model, self._rng, self._grid = model, rng, slab_grid(model)
        self._count = draw_count(self._grid)
        self._candidates = np.arange(0, len(pooled.weight), max(len(pooled.weight) // _CANDIDATES, 1))
        weight = pooled.weight[self._candidates]
        self._draws = replace(
            pooled.picked(self._candidates, pooled.block[self._candidates]), weight=weight / weight.sum()
        )
        self._potentials = mapped_readings(model, inspection, "half-cell")
        self._hollows = only(Hollow, mapped_readings(model, inspection, "delamination"))
        self.age = max((each.age or 0 for each in self._potentials or self._hollows), default=0)
        resistivities = mapped_readings(model, inspection, "resistivity")
        self._zones, self._log_rates = [], []
        with progress.step("Spreading the readings over the slab", share=1):
            for name in self._grid.zones:
                part = model.part_in(name)
                zone = ZoneFields(part, self._grid, self._draws.in_zone(part.zone), rng)
                found = partial(
                    cell_readings.at_the_readings, zone, grid=self._grid, staged=staged, inspection=inspection
                )
                self._zones.append(KrigedZone(zone, found, self._count, rng))
                self._log_rates.append(cell_readings.log_rate_factors(zone, self._grid, resistivities, zone.draws))
                progress.stop_if_cancelled()

    def without(self) -> xr.Dataset:
        """Where no survey shows damage, the first stage's draws stand as they are."""
        picked, cells = (
            self._rng.choice(len(self._candidates), self._count, p=self._draws.weight),
            dict[str, np.ndarray](),
        )
        for kriged, log_rate in zip(self._zones, self._log_rates, strict=True):
            normals = kriged.drawn(picked)
            rate = np.exp(log_rate) if log_rate.any() else None
            cells |= ranked_cells(kriged.zone, normals, kriged.zone.onsets(picked, normals), rate)
        return map_group(self._candidates[picked], np.arange(self._count) % BLOCKS, cells, {})

    def with_surveys_of_damage(self) -> tuple[xr.Dataset, list[str]]:
        directions = [self._direction(each.zone) for each in self._zones]
        surveys = self._surveys(directions)
        states, warnings = self._sampled(surveys)
        shift = EDGE_ERROR * ndtri((self._rng.permutation(len(states)) + 0.5) / len(states))
        margins, cells = (
            np.array([each.margin for each in states]) + shift[:, None].astype(np.float32),
            dict[str, np.ndarray](),
        )
        with progress.step("Filling in the cells", share=2):
            for number, direction in enumerate(directions):
                cells |= self._cells(number, direction, surveys, states, margins)
        summaries = {name: np.array([each.summary[name] for each in states]) for name in states[0].summary}
        picked, block = (
            self._candidates[[each.picked for each in states]],
            np.arange(len(states)) * BLOCKS // len(states),
        )
        return map_group(picked, block, cells, summaries), [*warnings, *self._conflicts(surveys, states)]

    def _direction(self, zone: ZoneFields) -> dict[str, float]:
        direction = zone.direction(self.age, self._rng) if zone.fields else {}
        if not any(direction.values()):
            raise InputError(
                f"{self._model.name} has no field that the start of corrosion depends on, so its surveys cannot be "
                "mapped. Give the cover or the diffusion a field, as in coastal-site."
            )
        return direction

    def _surveys(self, directions: Sequence[dict[str, float]]) -> Surveys:
        size, zones = len(self._grid.centres), [each.zone for each in self._zones]
        harm, open_sd, local_years = np.zeros(size), np.ones(size), np.zeros(size)
        for kriged, direction, log_rate in zip(self._zones, directions, self._log_rates, strict=True):
            zone, expected = kriged.zone, kriged.expected()
            harm[zone.cells] = sum(direction[name] * expected[name][0] for name in direction)
            open_sd[zone.cells] = _open_sd(kriged, direction)
            if self._hollows:
                usual = np.array([int(zone.draws.weight.argmax())])
                years = np.log(time_to_crack(zone.values(usual, expected))) - zone.log_years_to_crack[usual]
                local_years[zone.cells] = np.ravel(years) - log_rate
        thresholds = [zone.threshold(each, self.age, self._rng) for zone, each in zip(zones, directions, strict=True)]
        lengths = [
            field.length for zone in zones for name in zone.fields if (field := zone.model.variables[name].field)
        ]
        surveys = Surveys(
            grid=self._grid,
            zones=[zone.cells for zone in zones],
            age=self.age,
            harm=harm,
            open_sd=open_sd,
            length=float(np.median(lengths)),
            weight=self._draws.weight,
            level=np.column_stack([each.level for each in thresholds]),
            log_growth=np.log(np.column_stack([each.growth for each in thresholds])),
        )
        if self._potentials:
            active, passive = (Level.of(self._model.variables[f"{state}_potential"]) for state in ("active", "passive"))
            surveys = replace(
                surveys,
                potentials=cell_readings.potentials_by_cell(self._grid, self._potentials),
                levels=(active, passive),
            )
        if not self._hollows:
            return surveys
        return replace(
            surveys,
            sounds=cell_readings.tapping_by_cell(self._grid, self._hollows),
            tapping_age=max(each.age or 0 for each in self._hollows),
            usual_miss=self._hollows[0].miss or USUAL_MISS,
            log_years=np.column_stack([zone.log_years_to_crack for zone in zones]),
            log_local_years=local_years,
        )

    def _sampled(self, surveys: Surveys) -> tuple[list[State], list[str]]:
        """The chains go on for three times as long if they disagree."""
        starts, kept = np.linspace(-1, 1, _CHAINS), self._count // _CHAINS
        chains = [SurveyChain(surveys, start, rng) for start, rng in zip(starts, self._rng.spawn(_CHAINS), strict=True)]
        for effort, share in ((1, 5), (3, 0)):
            between, warm_up = max(round(effort * _STEPS / kept), 1), _WARM_UP // 10
            title, total = "Mapping the surveys", _CHAINS * (_WARM_UP + between * kept)
            with progress.step(title, total, share=share) as advance, thread_pool() as pool:
                lengths = [10] * warm_up + [between] * kept
                states = list(pool.map(lambda chain: [chain.run(each, advance) for each in lengths][warm_up:], chains))  # noqa: B023
            shares = np.array([[each.summary["share"] for each in chain] for chain in states])
            # Chains that differ by far less than the error of a patch's edge agree well enough.
            mixing = arviz_statistics.mixing(shares + self._rng.normal(0, 0.03 * shares.mean() + 1e-3, shares.shape))
            if is_mixed := mixing["r_hat"] <= _R_HAT and mixing["ess_bulk"] >= _ESS:
                break
        is_apart = np.ptp(shares.mean(axis=1)) > _APART * shares.mean()
        warning = (
            f"The chains of the map disagree: they find from {percent(shares.mean(axis=1).min())} to "
            f"{percent(shares.mean(axis=1).max())} corroding. Its ranges hold them all. "
            "Open the concrete at a few places to settle it."
        )
        return [each for chain in states for each in chain], [warning] if is_apart and not is_mixed else []

    def _cells(
        self, number: int, direction: dict[str, float], surveys: Surveys, states: Sequence[State], margins: np.ndarray
    ) -> dict[str, np.ndarray]:
        """Each cell's fields move along the direction of harm until its physics gives the margin that was drawn."""
        kriged, picked = self._zones[number], np.array([each.picked for each in states])
        zone, open_sd = kriged.zone, _open_sd(kriged, direction)
        steps = {
            name: (along * kriged.open_sd[name] ** 2 / open_sd).astype(np.float32) for name, along in direction.items()
        }
        normals, margin = kriged.drawn(picked), margins[:, zone.cells]
        along = (zone.root(picked, normals, steps, self.age) + margin / open_sd).astype(np.float32)
        normals = {name: np.clip(each + along * steps[name], -8, 8) for name, each in normals.items()}
        onsets, log_rate = zone.onsets(picked, normals), self._log_rates[number]
        if surveys.sounds is None:
            return ranked_cells(zone, normals, onsets, np.exp(log_rate) if log_rate.any() else None)
        years = self._years_to_crack(number, surveys, states, margin, onsets)
        own = {
            name: each
            for name, each in normals.items()
            if name == "cover" or zone.model.variables[name].quantity.part == "corrosion"
        }
        return ranked_cells(zone, normals, onsets, time_to_crack(zone.values(picked, own)) / years)

    def _years_to_crack(
        self, number: int, surveys: Surveys, states: Sequence[State], margin: np.ndarray, onsets: np.ndarray
    ) -> np.ndarray:
        """[draw, cell], given how each cell sounded."""
        assert surveys.sounds is not None and surveys.log_local_years is not None
        cells = surveys.zones[number]
        growth, usual, miss = np.array(
            [(np.exp(each.log_growth[number]), each.log_years[number], each.summary["miss"]) for each in states]
        ).T[:, :, None]
        usual = usual + surveys.log_local_years[cells]
        corroding = surveys.tapping_age - surveys.age * np.exp(np.minimum(-margin / growth, 50))
        cracked = np.where(corroding > 0, ndtr((np.log(np.maximum(corroding, 1e-9)) - usual) / RATE_SCATTER), 0.0)
        sounds = surveys.sounds[cells]
        odds = np.where(sounds == 1, (1 - miss) / 0.003, np.where(sounds == 0, miss, 1.0))
        is_cracked = self._rng.random(cracked.shape) * (cracked * odds + 1 - cracked) < cracked * odds
        share = self._rng.random(cracked.shape)
        scores = ndtri(np.clip(np.where(is_cracked, share * cracked, cracked + share * (1 - cracked)), 1e-9, 1 - 1e-9))
        # The physics may put a cell's onset elsewhere than its margin does. It stays as far towards cracking.
        stretch = np.where(corroding > 0, (surveys.tapping_age - onsets) / np.maximum(corroding, 1e-9), 1.0)
        return np.exp(usual + RATE_SCATTER * scores) * np.clip(stretch, 0.2, 5.0)

    def _conflicts(self, surveys: Surveys, states: Sequence[State]) -> Iterator[str]:
        for number, level in enumerate(np.mean([each.level for each in states], axis=0)):
            expected = surveys.level[:, number]
            below = float(surveys.weight @ ndtr((level - expected) / 0.25))
            if not 0.005 < below < 0.995:
                where = f" in {name}" if (name := self._zones[number].zone.name) else ""
                yield (
                    f"The surveys{where} show {'more' if below < 0.5 else 'less'} corrosion than the cores, the "
                    "covers and the priors allow. The map follows the surveys. "
                    "Check the electrode, and whether the steel was connected."
                )


def _open_sd(kriged: KrigedZone, direction: dict[str, float]) -> np.ndarray:
    return np.sqrt(sum((along * kriged.open_sd[name]) ** 2 for name, along in direction.items()))
