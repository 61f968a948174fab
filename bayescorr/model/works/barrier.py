"""A membrane, coating or impregnation. What is inside goes on spreading."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from bayescorr.model.quantities import Quantities
from bayescorr.model.variables import Values
from bayescorr.model.works.work import EFFECT, LIFE, OF_DAMAGE, OF_INGRESS, Effect, Entry, Work

_LIKE_ITS_EFFECT = "the update cannot tell the barrier's effect from the concrete's own"


class Barrier(Work):
    effect: Any
    life: Any
    renew: bool = False
    against: Annotated[list[Literal["chloride", "carbonation"]], Field(min_length=1)] = ["chloride", "carbonation"]  # noqa: RUF012

    name, words = "barrier", "a barrier"
    quantities: ClassVar[Quantities] = {"effect": EFFECT, "life": LIFE}
    priors: ClassVar[Mapping[str, Mapping[str, Entry]]] = {
        "effect": {
            "membrane": {
                "dist": "beta",
                "mean": 0.85,
                "sd": 0.1,
                "source": "Assumption. None of three kept salt out completely: Washington State DOT, WA-RD 61.1",
            },
            "hydrophobic": {
                "dist": "beta",
                "mean": 0.8,
                "sd": 0.1,
                "source": "Mean: de Vries and Polder 1996, products that passed (second-hand). sd: assumption",
            },
        },
        "life": {
            "membrane": {"dist": "lognormal", "mean": 15, "cov": 0.4, "source": "Assumption: no measured life found"},
            "hydrophobic": {"dist": "lognormal", "mean": 10, "cov": 0.4, "source": "Assumption"},
            "epoxy-overlay": {
                "dist": "lognormal",
                "mean": 20.9,
                "cov": 0.3,
                "source": "Mean: Virginia Transportation Research Council, 20-R6 (second-hand). CoV: assumption",
            },
        },
    }
    spoils: ClassVar[Mapping[str, str]] = dict.fromkeys((*OF_INGRESS, *OF_DAMAGE), _LIKE_ITS_EFFECT)

    @classmethod
    def written_out(cls, entry: Entry, original: Entry) -> Entry:
        if entry.get("effect") == "hydrophobic":  # it repels water, and lets CO₂ pass
            entry = {"life": "hydrophobic", "against": ["chloride"]} | entry
        return super().written_out(entry, original)

    def acts(self, own: Values, original: Values) -> Effect:
        return Effect(self.age, own["life"], self.renew, keeps_out=dict.fromkeys(self.against, own["effect"]))
