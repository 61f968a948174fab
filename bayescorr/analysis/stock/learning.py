"""From what each assessed structure teaches to the priors of the stock's others."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from scipy.special import ndtri

from bayescorr._support.errors import InputError
from bayescorr._support.wording import counted, in_a_sentence, listed
from bayescorr.analysis.stock.lessons import Taught, Teacher
from bayescorr.inference.population import Lesson, sample_population
from bayescorr.inputs.model_file.learnt_priors import KEY, own_digest
from bayescorr.inputs.model_file.loading import flattened, load_model
from bayescorr.model.words import in_plain_words

_SITE_MODELS = ("coastal-site", "cooling-tower")
_COMMON_KEYS = ("exposure", "concrete.binder", "concrete.water_cement", "reinforcement.nominal_cover", "height.range")
_FALSE_ALARM = 0.05  # the chance that a stock of usual structures has one named as odd, at most
_FEW = 5  # structures


@dataclass(frozen=True)
class Odd:
    name: str
    parameter: str
    distance: float  # from its group, in standard deviations; positive if it is higher


@dataclass(frozen=True)
class Learning:
    document: dict[str, Any]  # of the model file
    structures: list[str]
    counts: Mapping[str, int]  # of those that teach each parameter
    usual_group: tuple[str, str]
    odd: list[Odd]
    warnings: list[str]


def learn_from(
    teachers: Sequence[Teacher], stock: str, seed: int, others: Sequence[Mapping[str, Any]] = ()
) -> Learning:
    """An odd structure is named, and the rest are fitted again without it. `others` are the stock's other models."""
    own, by_height = _usual_form([each for teacher in teachers for each in teacher.taught])
    like = (teacher.only(lambda each: _is_like(each, own, by_height)) for teacher in teachers)
    if not (used := [each for each in like if each.taught]):
        raise InputError(
            f"The readings in {stock} teach nothing that holds for another structure. Their models must have priors "
            'to learn, as with extends = "coastal-site".'
        )
    fit = _Fit(used, seed)
    if odd := list(fit.odd()):
        used = [each for each in used if each.name not in {one.name for one in odd}] or used
        fit = _Fit(used, seed)
    warnings = [*_left_out(teachers, own, by_height), *_odd_warnings(odd)]
    if len(used) < _FEW:
        few = counted(len(used), "structure")
        warnings.append(f"With {few}, little is known of how they differ, so the priors stay wide.")
    parameters = {
        name: {"source": f"Then learnt from {counted(count, 'structure')} in {stock}", "groups": list(fit.groups(name))}
        for name, count in fit.counts.items()
    }
    learnt = {
        "by_height": by_height,
        "own": {variable: digest for variable, digest in own.items() if digest},
        "parameters": parameters,
        "readings": {each.name: each.marks for each in used},
    }
    document = _new_member([*(each.document for each in used), *others], own) | {KEY: learnt}
    return Learning(document, [each.name for each in used], fit.counts, fit.usual_group, odd, warnings)


class _Fit:
    def __init__(self, teachers: Sequence[Teacher], seed: int) -> None:
        self._teachers = teachers
        self.counts = Counter(name for each in teachers for name in dict.fromkeys(one.parameter for one in each.taught))
        groups = Counter(one.group for each in teachers for one in each.taught)
        self.usual_group = groups.most_common(1)[0][0]
        self._parameters = list(self.counts)
        self._binders, self._exposures = (sorted({each[kind] for each in groups}) for kind in (0, 1))
        self._found = sample_population(
            list(map(self._lesson, teachers)),
            parameters=len(self._parameters),
            binders=len(self._binders),
            exposures=len(self._exposures),
            seed=seed,
        )

    def _lesson(self, teacher: Teacher) -> Lesson:
        parameters = [self._parameters.index(each.parameter) for each in teacher.taught]
        groups = [[self._binders.index(each.group[0]), self._exposures.index(each.group[1])] for each in teacher.taught]
        return Lesson(np.array(parameters), np.array(groups), *teacher.likelihood())

    def groups(self, parameter: str) -> Iterator[dict[str, Any]]:
        binders, exposures = ([*enumerate(names), (None, None)] for names in (self._binders, self._exposures))
        for (binder, binder_name), (exposure, exposure_name) in product(binders, exposures):
            shift, width = self._found.for_a_new_structure(self._parameters.index(parameter), binder, exposure)
            group = {
                "binder": binder_name,
                "exposure": exposure_name,
                "shift": round(shift, 3),
                "width": round(width, 3),
            }
            yield {key: each for key, each in group.items() if each is not None}

    def odd(self) -> Iterator[Odd]:
        limit = -float(ndtri(_FALSE_ALARM / 2 / sum(len(each.taught) for each in self._teachers)))
        for teacher, distances in zip(self._teachers, self._found.oddness, strict=True):
            if abs(distances[at := int(np.abs(distances).argmax())]) > limit:
                yield Odd(teacher.name, teacher.taught[at].parameter, round(float(distances[at]), 1))


def _usual_form(taught: Sequence[Taught]) -> tuple[dict[str, str | None], bool]:
    """The prior that most have of each variable, and whether most have heights."""
    digests: dict[str, Counter[str | None]] = {}
    for variable, digest in (item for each in taught for item in each.own.items()):
        digests.setdefault(variable, Counter())[digest] += 1
    heights = Counter(each.by_height for each in taught)
    return {variable: count.most_common(1)[0][0] for variable, count in digests.items()}, heights[True] > heights[False]


def _is_like(taught: Taught, own: Mapping[str, str | None], by_height: bool) -> bool:
    return taught.by_height in (None, by_height) and all(own[name] == digest for name, digest in taught.own.items())


def _left_out(teachers: Sequence[Teacher], own: Mapping[str, str | None], by_height: bool) -> Iterator[str]:
    by_reason: dict[str, dict[str, None]] = {}
    for teacher in teachers:
        for each in (each for each in teacher.taught if not _is_like(each, own, by_height)):
            others = [f"variables.{name}" for name, digest in each.own.items() if own[name] != digest]
            reason = f"{in_a_sentence(others) or '[height]'} differs from that of the other structures"
            by_reason.setdefault(reason, {})[teacher.name] = None
    for reason, names in by_reason.items():
        yield f"{listed(list(names))}: {reason}, so what rests on that is not learnt from there."


def _odd_warnings(odd: Sequence[Odd]) -> Iterator[str]:
    for each in odd:
        side = "higher" if each.distance > 0 else "lower"
        yield (
            f'{each.name} is unlike the others, with a far {side} value of "{in_plain_words(each.parameter)}". '
            "It is left out of the priors. Check its row and its units; if they are right, others may be like it."
        )


def _new_member(documents: Sequence[Mapping[str, Any]], own: Mapping[str, str | None]) -> dict[str, Any]:
    """The site model, with what all these structures have in common."""
    document: dict[str, Any] = {
        "format": 1,
        "extends": max(_SITE_MODELS, key=lambda name: _likeness(name, documents[0])),
    }
    if all(each.get("member") is False for each in documents):
        document["member"] = False
    stated = [
        dict(flattened({key: each[key] for key in each if key in ("exposure", "concrete", "reinforcement", "height")}))
        for each in documents
    ]
    common = {
        key: stated[0][key]
        for key in _COMMON_KEYS
        if key in stated[0] and all(each.get(key) == stated[0][key] for each in stated)
    }
    if "concrete.binder" not in common:
        common.pop("concrete.water_cement", None)
    if (
        "height.range" not in common
        and (ranges := [each["height.range"] for each in stated if "height.range" in each])
        and len(ranges) == len(stated)
    ):
        common["height.range"] = [min(low for low, _ in ranges), max(high for _, high in ranges)]
    for key, value in common.items():
        table, _, last = key.rpartition(".")
        (document.setdefault(table, {}) if table else document)[last] = value
    variables = {
        name: entry
        for each in documents
        for name, entry in each["variables"].items()
        if own.get(name) and own_digest(name, entry) == own[name]
    }
    return document | ({"variables": variables} if variables else {})


def _likeness(site_model: str, document: Mapping[str, Any]) -> int:
    return sum(document["variables"].get(name) == entry for name, entry in _variables_of(site_model).items())


@cache
def _variables_of(site_model: str) -> dict[str, Any]:
    return dict(load_model(site_model).to_dict()["variables"])
