"""Zones at cracks, in words. They are shown beside their sound concrete, as the small part of it that they are."""

from bayescorr._support.wording import percent
from bayescorr.model.structure import Model

_STRIP = 0.1  # m: the width of concrete that a crack stands for. An assumption


def share_of_its_zone(model: Model, zone: str) -> float | None:
    """Of the surface that the cracks are in. None unless the model says how large both are."""
    keys = {name: part.zone.keys for name, part in model.zones.items() if part.zone}
    own, around = keys[zone], keys.get(keys[zone].beside or "")
    size = own.size or (own.crack_length and _STRIP * own.crack_length)
    return size / (size + around.size) if size and around and around.size else None


def sound_zone_of(model: Model, zone: str) -> str | None:
    """None if it is no zone at cracks, or if it stands alone."""
    part = model.zones.get(zone)
    return part.zone.keys.beside if part and part.zone and part.crack_width else None


def zone_label(model: Model, zone: str) -> str:
    if not (beside := sound_zone_of(model, zone)):
        return zone
    share = share_of_its_zone(model, zone)
    return f"{zone} (in {beside})" if share is None else f"{zone} ({percent(share)} of {beside})"


def how_many(share: float) -> str:
    """As "about 4 in 10 cracks"."""
    if share < 0.05:
        return "fewer than 1 in 20 cracks"
    return "nearly all cracks" if share >= 0.95 else f"about {round(10 * share + 1e-9)} in 10 cracks"
