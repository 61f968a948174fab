"""A rate and an exponent that are variables themselves (Val and others 2025, eq. 11)."""

from operator import itemgetter

from bayescorr.model.deterioration.carbonation_laws.law import CarbonationLaw
from bayescorr.model.quantities import Quantity

_QUANTITIES = {
    "carbonation_rate": Quantity("carbonation", "mm/year^(0.5 − η)", optional=True),
    "carbonation_exponent": Quantity(
        "carbonation", highest=0.4999, lowest_if_stated=-0.5, default=0.0, form="random", goes_with="carbonation_rate"
    ),
}
LAW = CarbonationLaw(
    "carbonation_rate", _QUANTITIES, itemgetter("carbonation_rate"), itemgetter("carbonation_exponent")
)
