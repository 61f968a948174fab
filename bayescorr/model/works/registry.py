"""Every type of works."""

from bayescorr.model.works import barrier, cathodic_protection, cover, overlay, patch
from bayescorr.model.works.work import Work

_WORKS: tuple[type[Work], ...] = (
    cover.Cover,
    patch.Patch,
    barrier.Barrier,
    overlay.Overlay,
    cathodic_protection.CathodicProtection,
)
WORKS = {each.name: each for each in _WORKS}
