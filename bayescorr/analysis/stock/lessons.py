"""What one assessed structure can teach its stock: its posterior, with its priors divided out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayescorr.inference.linked_priors import LinkedPriors
from bayescorr.inference.population import INFORMED, likelihood
from bayescorr.inference.posterior.posterior import Posterior
from bayescorr.inputs.inspection.learnt_from import kept_marks
from bayescorr.inputs.model_file.building import build_model
from bayescorr.inputs.model_file.catalogue import CATALOGUE
from bayescorr.inputs.model_file.learnt_priors import depends_on_height, own_digest, rests_on, scatter_digest, unlearn
from bayescorr.model.learnt import group_of, scores, split
from bayescorr.model.realisations import scalar_priors
from bayescorr.model.structure import Model

_OF_ONE_STRUCTURE = ("member", "load", "evidence", "zones")  # the parts that say nothing about another


@dataclass(frozen=True)
class Taught:
    """One parameter of a structure, or of one of its zones."""

    parameter: str
    group: tuple[str, str]
    own: dict[str, str | None]  # the digests of the priors that it rests on
    by_height: bool | None  # None if height does not bear on it


@dataclass(frozen=True)
class Teacher:
    name: str
    document: dict[str, Any]  # with the published priors
    marks: str
    taught: list[Taught]
    mean: np.ndarray  # of the posterior, in standard deviations of the published priors; like the next three
    covariance: np.ndarray
    prior_mean: np.ndarray
    prior_covariance: np.ndarray

    def only(self, is_kept: Callable[[Taught], bool]) -> "Teacher":
        """With its other parameters left at their priors."""
        kept = np.flatnonzero([is_kept(each) for each in self.taught])
        both = np.ix_(kept, kept)
        return replace(
            self,
            taught=[self.taught[at] for at in kept],
            mean=self.mean[kept],
            covariance=self.covariance[both],
            prior_mean=self.prior_mean[kept],
            prior_covariance=self.prior_covariance[both],
        )

    def likelihood(self) -> tuple[np.ndarray, np.ndarray]:
        return likelihood(self.mean, self.covariance, self.prior_mean, self.prior_covariance)


def teacher(name: str, posterior: Posterior) -> Teacher:
    model, document, draws = posterior.model, posterior.model.to_dict(), posterior.draws()
    unlearn(document)
    used, published = (scalar_priors(each, list(each.variables)) for each in (model, build_model(document)))
    candidates = [
        each for each in draws.parameters if each in used and _is_transferable(each) and used[each].family != "uniform"
    ]
    z = np.reshape([scores(published[each], draws.parameters[each]) for each in candidates], (len(candidates), -1))
    ends = np.reshape(
        [scores(published[each], used[each].from_normal(np.array([-1.0, 1.0]))) for each in candidates], (-1, 2)
    )
    mean, prior_mean, prior_sd = z @ draws.weight, ends.mean(axis=1), np.diff(ends)[:, 0] / 2
    covariance = (z - mean[:, None]) * draws.weight @ (z - mean[:, None]).T
    correlation = LinkedPriors(model, candidates).correlation(candidates)
    informed = np.flatnonzero(np.diag(covariance) < INFORMED * prior_sd**2)
    both = np.ix_(informed, informed)
    return Teacher(
        name=name,
        document=document,
        marks=kept_marks(model, posterior.inspection),
        taught=[_taught(candidates[at], model, document) for at in informed],
        mean=mean[informed],
        covariance=covariance[both],
        prior_mean=prior_mean[informed],
        prior_covariance=correlation[both] * np.outer(prior_sd[informed], prior_sd[informed]),
    )


def _is_transferable(parameter: str) -> bool:
    *owners, own = parameter.split(".")
    quantity = CATALOGUE.get(split(own)[0])
    if quantity is None or any(each.startswith("repair") and each[6:].isdecimal() for each in owners):
        return False
    return not (quantity.per_inspection or quantity.per_zone or quantity.part in _OF_ONE_STRUCTURE)


def _taught(joint: str, model: Model, document: dict[str, Any]) -> Taught:
    zone, _, parameter = joint.rpartition(".")
    variable, of_the_zone = split(parameter)[0], document["zones"][zone]["variables"] if zone else {}
    entries = document["variables"] | of_the_zone
    scatter = scatter_digest(parameter, entries[variable])
    return Taught(
        parameter=parameter,
        group=group_of(document, zone if variable in of_the_zone else None),
        own={each: own_digest(each, entries.get(each)) for each in rests_on(variable)}
        | ({parameter: scatter} if scatter else {}),
        by_height=any(part.height for part in model.parts) if depends_on_height(variable) else None,
    )
