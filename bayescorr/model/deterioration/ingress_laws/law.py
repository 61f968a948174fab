"""What a law of chloride ingress must supply."""

from collections.abc import Callable
from dataclasses import dataclass, field

from bayescorr.model.quantities import Quantities
from bayescorr.model.variables import Values
from bayescorr.physics.arrays import Array


@dataclass(frozen=True)
class Profile:
    """Contents as shares of the way from `initial_chloride` to `surface_chloride`."""

    # Of a depth behind the convection zone, and 1 at 0. With `integrated=True`, its integral from there inwards.
    shape: Callable[..., Array]
    surface: Array = 1.0


@dataclass(frozen=True)
class IngressLaw:
    profile: Callable[[Values, Array], Profile]  # at an age
    switch: str = ""  # the variable that chooses it; the plain law has none
    quantities: Quantities = field(default_factory=dict)
    # Where the profile keeps its shape: the depth, in diffusion lengths, at which it has a given share.
    # Without it, the onset is found by a search.
    relative_depth: Callable[[Values, Array], Array] | None = None
    gives_way: bool = False  # to any other law in the model, since the site models bring it unasked
