"""Running the chains side by side. Each has its own random stream, so threads do not change the result."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

import numpy as np

from bayescorr._support import progress
from bayescorr._support.threads import thread_pool
from bayescorr.inference.fast.chain import STATISTICS, Chain, Tuning
from bayescorr.inference.fast.coordinates import Coordinates
from bayescorr.inference.fast.fitting import fit_to_the_draws, tape_of, whiten_by_draws
from bayescorr.inference.fast.tape import Tape
from bayescorr.inference.fast.tilt import Tilt
from bayescorr.inference.sampling_plan import Effort

# The warm-up, in draws.
_ARRIVING = (20, 40)  # after these, the fields' coordinates are fitted again
_WHITENING = 80  # and after these the structure-wide ones
_SCALING, _SETTLING = 40, 80


@dataclass(frozen=True)
class Chains:
    q: np.ndarray  # [chain, draw, coordinate]
    statistics: dict[str, np.ndarray]
    effort: Effort
    tunings: Sequence[Tuning]


def run(coordinates: Coordinates, draws: int, count: int, effort: Effort, rng: np.random.Generator) -> Chains:
    """From places that are spread wider than the posterior, so that R-hat can tell when chains stay apart."""
    tape, whitening = tape_of(coordinates), _WHITENING * min(effort.thinning, 3)
    length = sum(_ARRIVING) + whitening + _SCALING + _SETTLING + draws * effort.thinning
    with _team("Sampling", count * length, share=4.5) as team:
        for own in rng.spawn(count):
            team.add(tape, _finite_start(tape, own), Tuning(np.ones(tape.size), 0.1), own)
        arrived = team.each(lambda chain: [chain.explore(each, effort.acceptance) for each in _ARRIVING][-1][:, 0])
        positions = fit_to_the_draws(coordinates, np.array(arrived))
        team.move(tape_of(coordinates), positions)
        positions = whiten_by_draws(
            coordinates, np.array(team.each(lambda chain: chain.explore(whitening, effort.acceptance)))
        )
        team.move(tape_of(coordinates), positions)
        return team.sample(draws, effort)


def doubled(
    coordinates: Coordinates, chains: Chains, rng: np.random.Generator, tilts: Sequence[Tilt] | None = None
) -> Chains:
    """The chains go on for as long again, and then keep every other draw. Tilted ones need their `tilts`."""
    (count, draws), effort = chains.q.shape[:2], chains.effort
    tapes = _tilted_tapes(coordinates, tilts) if tilts else [tape_of(coordinates)] * count
    with _team("Sampling on", count * draws * effort.thinning, share=0.5) as team:
        for tape, last, tuning, own in zip(tapes, chains.q[:, -1], chains.tunings, rng.spawn(count), strict=True):
            team.add(tape, last.copy(), tuning, own)
        more, halving = team.draw(draws, effort), replace(effort, thinning=2)
    statistics = {name: np.hstack([each, more.statistics[name]]) for name, each in chains.statistics.items()}
    q = np.hstack([chains.q[:, halving.kept], more.q[:, (draws + 1) % 2 :: 2]])
    return Chains(q, halving.kept_statistics(statistics), replace(effort, thinning=2 * effort.thinning), chains.tunings)


def run_tilted(
    coordinates: Coordinates, draws: int, tilts: Sequence[Tilt], effort: Effort, main: Chains, rng: np.random.Generator
) -> Chains:
    """A chain for each tilt, which goes on from one of the main chains."""
    tapes = _tilted_tapes(coordinates, tilts)
    with _team(
        "Sampling the unfavourable tail", len(tilts) * (_SCALING + _SETTLING + draws * effort.thinning), share=2.5
    ) as team:
        for number, (tape, own) in enumerate(zip(tapes, rng.spawn(len(tilts)), strict=True)):
            earlier, chain = divmod(number, len(main.q))
            team.add(tape, main.q[chain, -1 - earlier].copy(), main.tunings[chain], own)
        return team.sample(draws, effort)


def _tilted_tapes(coordinates: Coordinates, tilts: Sequence[Tilt]) -> list[Tape]:
    def tilted(tilt: Tilt) -> Tape:
        return Tape(lambda q: coordinates.log_density(q) + tilt.log_factor(q), coordinates.size)

    by_level = {each.level: each for each in tilts}
    tapes = {level: tilted(each) for level, each in by_level.items()}
    return [tapes[each.level] for each in tilts]


def _finite_start(tape: Tape, rng: np.random.Generator) -> np.ndarray:
    """Ever nearer to the mode, until the density has a gradient."""
    density = tape.function()
    tries = (rng.uniform(-2, 2, tape.size) * 0.9**number for number in range(100))
    return next((each for each in tries if np.isfinite(density(each)[0])), np.zeros(tape.size))


class _Team:
    def __init__(self, pool: Executor, report: Callable[[int], None]) -> None:
        self._pool, self._report, self.chains = pool, report, list[Chain]()

    def add(self, tape: Tape, position: np.ndarray, tuning: Tuning, rng: np.random.Generator) -> None:
        self.chains.append(Chain(tape.program(), position, tuning, rng, self._report))

    def each(self, work: Callable[..., Any], *arguments: Any) -> list[Any]:
        return list(self._pool.map(work, self.chains, *arguments))

    def move(self, tape: Tape, positions: Any) -> None:
        """To new coordinates, whose scales are not known yet."""
        density = tape.function()
        for chain, position in zip(self.chains, positions, strict=True):
            chain.program, chain.tuning = tape.program(), Tuning(np.ones(tape.size), chain.tuning.step / 2)
            chain.position = position if np.isfinite(density(position)[0]) else _finite_start(tape, chain.rng)

    def sample(self, draws: int, effort: Effort) -> Chains:
        def tune(chain: Chain) -> None:
            chain.explore(_SCALING, effort.acceptance)
            chain.settle(_SETTLING, effort.acceptance)

        self.each(tune)
        return self.draw(draws, effort)

    def draw(self, draws: int, effort: Effort) -> Chains:
        q = np.empty((len(self.chains), draws, len(self.chains[0].position)))
        by_chain = self.each(lambda chain, own: chain.sample(own, effort.thinning), q)
        statistics = dict(zip(STATISTICS, np.moveaxis(np.array(by_chain), 2, 0), strict=True))
        statistics["diverging"] = statistics["diverging"] > 0
        statistics["n_steps"] = statistics["n_steps"].astype(np.int64)
        statistics["tree_depth"] = np.ceil(np.log2(statistics["n_steps"] + 1)).astype(np.int64)
        statistics["acceptance_rate"] = statistics["acceptance"]  # ArviZ's name for it
        return Chains(q, effort.kept_statistics(statistics), effort, [chain.tuning for chain in self.chains])


@contextmanager
def _team(title: str, draws: int, *, share: float) -> Iterator[_Team]:
    """Its chains stop when the caller does, as on an interrupt."""
    stopped = Event()

    def report(count: int) -> None:
        if stopped.is_set():
            raise CancelledError
        advance(count)

    with progress.step(title, draws, share=share) as advance, thread_pool() as pool:
        try:
            yield _Team(pool, report)
        finally:
            stopped.set()
