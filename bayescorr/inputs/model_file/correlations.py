"""`[[correlations]]` between two priors."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from bayescorr._support.errors import InputError, Place, choices
from bayescorr.model import schema
from bayescorr.model.correlations import Group, correlation_matrix, correlation_of_scores
from bayescorr.model.distributions import Distribution
from bayescorr.model.realisations import scalar_priors
from bayescorr.model.structure import Model

Entries = Sequence[schema.Correlation]


def check_correlations(model: Model, entries: Entries) -> None:
    """Each pair must be found in some zone."""
    by_part, seen = [_candidates(part) for part in model.parts], set()
    for number, entry in enumerate(entries, 1):
        key = f"correlations[{number}].between"
        if len(pair := frozenset(entry.between)) < 2 or pair in seen:
            raise InputError(f"{key} repeats a name, or an earlier pair. Give each pair once.", Place(key=key))
        seen.add(pair)
        if not any(pair <= priors.keys() for priors in by_part):
            priors = max(by_part, key=lambda each: len(pair & each.keys()))
            name = next(each for each in entry.between if each not in priors)
            raise InputError(
                f'{key} has "{name[:60]}", which is no prior with one value for the structure. '
                f"Of a field, only a learnt mean or scatter can be correlated. {choices(name, priors)}",
                Place(key=key),
            )


def with_correlations(model: Model, entries: Entries) -> Model:
    """A pair holds wherever both are priors. So it lapses where the design basis fixes one."""
    if not model.zones:
        return replace(model, correlations=tuple(_groups(model, entries)))
    zones = {name: with_correlations(part, entries) for name, part in model.zones.items()}
    joint = [
        replace(group, names=tuple(_joint_name(part, name) for name in group.names))
        for part in zones.values()
        for group in part.correlations
    ]
    correlation_matrix(joint, list({name for group in joint for name in group.names}))  # it refuses a contradiction
    return replace(model, zones=zones, correlations=tuple(dict.fromkeys(joint)))


def _candidates(part: Model) -> Mapping[str, Distribution]:
    names = [name for name, each in part.variables.items() if each.quantity.part not in ("error", "evidence")]
    return {name: prior for name, prior in scalar_priors(part, names).items() if not prior.learnt}


def _groups(part: Model, entries: Entries) -> Iterator[Group]:
    priors = _candidates(part)
    names = list(priors)
    matrix = np.eye(len(names))
    for number, entry in enumerate(entries, 1):
        first, second = entry.between
        if first in priors and second in priors and entry.value:
            try:
                of_scores = correlation_of_scores(priors[first], priors[second], entry.value)
            except InputError as error:
                raise InputError(f"correlations[{number}].value: {error}", Place(key="correlations")) from None
            row, column = names.index(first), names.index(second)
            matrix[row, column] = matrix[column, row] = of_scores
    if len(names) and np.linalg.eigvalsh(matrix).min() < 1e-3:
        fix = "Pairs that are not given count as 0, so give those too, or weaken the others."
        raise InputError(f"[[correlations]] contradict each other. {fix}", Place(key="correlations"))
    count, labels = connected_components(matrix != 0)
    for members in (np.flatnonzero(labels == each) for each in range(count)):
        if len(members) > 1:
            yield Group.of([names[at] for at in members], matrix[np.ix_(members, members)])


def _joint_name(part: Model, name: str) -> str:
    if name in part.variables:
        return part.joint_name(name)
    variable, _, parameter = name.rpartition("_")
    return f"{part.joint_name(variable)}_{parameter}"
