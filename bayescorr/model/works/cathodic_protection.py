"""Cathodic protection. It slows corrosion, and does nothing about ingress."""

from collections.abc import Mapping
from typing import Any, ClassVar

from bayescorr.model.quantities import Quantities
from bayescorr.model.variables import Values
from bayescorr.model.works.work import EFFECT, LIFE, OF_DAMAGE, Effect, Entry, Work


class CathodicProtection(Work):
    effect: Any
    life: Any
    renew: bool = False

    name, words = "cathodic-protection", "cathodic protection"
    quantities: ClassVar[Quantities] = {"effect": EFFECT, "life": LIFE}
    priors: ClassVar[Mapping[str, Mapping[str, Entry]]] = {
        "effect": {"usual": {"dist": "beta", "mean": 0.9, "sd": 0.07, "source": "Assumption"}},
        "life": {
            "dutch-systems": {
                "dist": "lognormal",
                "mean": 21.3,
                "cov": 0.35,
                "source": "90 % last 13 years: Polder, Neeft and Leegwater 2010 (second-hand). CoV: assumption",
            }
        },
    }
    spoils: ClassVar[Mapping[str, str]] = dict.fromkeys(
        (*OF_DAMAGE, "corrosion-rate"), "the current shifts the potentials, and hides how fast the steel would corrode"
    )

    def acts(self, own: Values, original: Values) -> Effect:
        return Effect(self.age, own["life"], self.renew, slows=own["effect"])
