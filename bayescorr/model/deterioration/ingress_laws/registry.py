"""Every law of chloride ingress."""

from collections.abc import Container

from bayescorr.model.deterioration.ingress_laws import error_function, growing_surface, shoulder, skin
from bayescorr.model.deterioration.ingress_laws.law import IngressLaw

INGRESS_LAWS = (
    growing_surface.LAW,
    skin.LAW,
    shoulder.LAW,
)


def ingress_law(names: Container[str]) -> IngressLaw:
    """The law that these variables choose."""
    return next((law for law in INGRESS_LAWS if law.switch in names), error_function.LAW)
