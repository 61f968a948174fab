"""Chloride at a crack that is already there, averaged over the width of a core drilled on it.

It enters faster, and a part of it runs down the crack, which gives the profile a long, flat tail.
"""

from functools import partial

from bayescorr.model.deterioration.ingress_laws.law import Profile
from bayescorr.model.quantities import POSITIVE, Quantity
from bayescorr.model.variables import Values
from bayescorr.physics import ingress
from bayescorr.physics.arrays import Array, sqrt
from bayescorr.physics.profiles import crack_width_factor

SWITCH = "crack_width"  # a setting of a zone at cracks, and a column of cracked cores
ASSUMED_WIDTH = 0.2  # mm
PART = "at cracks"

_at_cracks = partial(Quantity, PART, lowest=POSITIVE, optional=True, goes_with="surface_chloride")
QUANTITIES = {
    "crack_factor": _at_cracks(),  # on the diffusion, beside that of the width
    "crack_least_factor": _at_cracks(form="constant", highest=1),  # that both together may come to
    "crack_tail": _at_cracks(),  # the tail's share of the surface content, as odds
    "crack_tail_factor": Quantity(PART, lowest=POSITIVE, goes_with="crack_tail"),  # its diffusion over the sound one
}


def with_crack(sound: Profile, values: Values, length: Array) -> Profile:
    """`length` is the diffusion length of sound concrete."""
    factor = crack_width_factor(values[SWITCH]) * values.get("crack_factor", 1.0)
    if "crack_least_factor" in values:  # or a core with little chloride could pass for one that its crack has sealed
        factor = sqrt(factor**2 + values["crack_least_factor"] ** 2)
    speed = sqrt(factor)

    def faster(depth: Array, *, integrated: bool = False) -> Array:
        return sound.shape(depth / speed, integrated=integrated) * (speed if integrated else 1.0)

    def with_tail(depth: Array, *, integrated: bool = False) -> Array:
        tail = ingress.profile(depth, length * sqrt(values["crack_tail_factor"]), integrated=integrated)
        return (faster(depth, integrated=integrated) + values["crack_tail"] * tail) / (1 + values["crack_tail"])

    return Profile(with_tail if "crack_tail" in values else faster, sound.surface)
