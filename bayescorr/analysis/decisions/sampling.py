"""One weighted sample of structures, with each one's costs, life and findings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from operator import add
from typing import Any, cast

import numpy as np
from threadpoolctl import threadpool_limits

from bayescorr._support import progress
from bayescorr._support.errors import InputError
from bayescorr._support.threads import thread_pool
from bayescorr.analysis.decisions.costing import Costing, Totals, solved
from bayescorr.analysis.decisions.governing_state import own_lives
from bayescorr.analysis.decisions.inspections import Survey
from bayescorr.analysis.decisions.options import Action
from bayescorr.analysis.decisions.sampled_structures import DoingNothing, Structures, Unchanged
from bayescorr.analysis.decisions.targets import standing
from bayescorr.analysis.decisions.value_of_information import Weights
from bayescorr.model.realisations import scalar_priors
from bayescorr.reliability.engine.first_failures import GROUPS
from bayescorr.reliability.engine.proposal import Proposal, Sample
from bayescorr.reliability.engine.simulation import Sampler

_PLAIN = 0.5  # the share of samples that are not aimed at failure
_GROUPS = 64
_SAMPLES = (1_024, 200_000)
_WORK = 6e7  # roughly in microseconds, but counted and not timed, so that the result can be repeated
_FOR_A_YEAR, _FOR_A_POINT, _FOR_A_SOLVED_POINT = 0.03, 8.0, 20.0


@dataclass(frozen=True)
class Sampled:
    weights: Weights
    lives: np.ndarray
    works: np.ndarray  # [sample, action]
    risk: np.ndarray
    strain: np.ndarray
    totals: list[Totals]  # for each action, as means
    findings: list[np.ndarray]  # for each survey
    standing_then: np.ndarray  # [sample, survey]
    unknowns: dict[str, np.ndarray]


def sample_count(structures: Structures, actions: Sequence[Action]) -> int:
    points = len(structures.space.positions) * len(structures.model.parts)
    has_fields = bool(structures.space.fields)
    work = _FOR_A_YEAR * structures.model.horizon * len(actions) + 2000 * has_fields
    work += points * _FOR_A_POINT * len({id(each.model) for each in actions if each.model})
    work += points * _FOR_A_SOLVED_POINT * solved(actions)
    return int(np.clip(_WORK / work, *_SAMPLES))


def sampled(
    structures: Structures,
    actions: Sequence[Action],
    costing: Costing | None,
    surveys: Sequence[Survey],
    *,
    governing: str,
    now: int,
    count: int,
    seed: int,
) -> Sampled:
    space, horizon = structures.space, structures.model.horizon
    of_future_repairs = {name for name in space.fresh if re.search(r"(?:^|\.)repair\d*\.", name)}
    of_readings = scalar_priors(
        structures.model, [each.name for each in space.variables if each.quantity.part == "error"]
    )
    unknowns = [name for name in space.priors if name not in of_readings and name not in of_future_repairs]

    def reduce(sample: Sample, outcome: Unchanged) -> dict[str, Any]:
        values, future, size = outcome.values, outcome.future, len(sample.weight)
        weight = sample.weight * future.possible
        stands = standing(future.hazards, (size, horizon))
        since_now = standing({name: each[:, now:] for name, each in future.hazards.items()}, (size, horizon - now))
        found = {
            "weight": weight * stands[:, now],
            "picked": sample.picked,
            "lives": own_lives(structures.model, governing, future, now),
            "standing": since_now[:, [max(int(each.age) - now, 0) for each in surveys]],
            "unknowns": np.hstack([np.zeros((size, 0)), *(values[name] for name in unknowns)]),
        }
        # Equal streams, so that an inspection's value does not depend on which others are listed.
        found |= {
            str(at): each.findings(values, np.random.default_rng(values["stream"])) for at, each in enumerate(surveys)
        }
        if costing:
            costed, totals = costing.of_batch(values, future, weight)
            found |= {**vars(costed), "totals": totals}
        return found

    batches, totals = [], list[Totals]()
    with (
        thread_pool() as pool,
        threadpool_limits(1, "blas"),
        progress.step("Trying the options", count) as advance,
    ):
        sampler = Sampler(cast(Any, DoingNothing(structures, actions[0])), [seed, 77], pool)
        sampler.size = min(sampler.size, max(count // (2 * GROUPS), 1) * GROUPS)  # two batches at least
        proposal = sampler.search() if structures.whole and costing else Proposal(space, [])
        proposal.favour_plain_samples(_PLAIN)
        for batch in sampler.batches(proposal, count, cast(Any, reduce)):
            own = batch.pop("totals", [])
            totals = list(map(add, totals, own)) if totals else own
            batches.append(batch)
            advance(len(batch["weight"]))
    joined = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
    weight, none = joined["weight"], np.zeros((0, 0, 0))
    if not weight.sum() > 0 or weight.sum() ** 2 < 30 * (weight @ weight):
        raise InputError(
            f"By this model, the member has all but surely failed by {now} years. Check it with `forecast`."
        )
    group = structures.draws.block[joined["picked"]] if structures.draws else np.arange(len(weight)) % _GROUPS
    return Sampled(
        weights=Weights(weight / weight.sum(), group),
        lives=joined["lives"],
        works=joined.get("works", none),
        risk=joined.get("risk", none),
        strain=joined.get("strain", none),
        totals=[each / weight.sum() for each in totals],
        findings=[joined[str(at)] for at in range(len(surveys))],
        standing_then=joined["standing"],
        unknowns=dict(zip(unknowns, joined["unknowns"].T, strict=True)),
    )
