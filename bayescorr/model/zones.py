"""A zone: a part of the structure with an exposure or a workmanship of its own.

The zones share one posterior. There, what belongs to one zone is named after it, as in `splash.cover_mean`.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from bayescorr.model.quantities import Quantity
from bayescorr.model.schema import ZoneTable

LIKENESS = "zone_likeness"  # the correlation between the zones' scatters, before any reading
QUANTITIES = {LIKENESS: Quantity("zones", highest=0.95, form="constant", optional=True, per_zone=True)}


@dataclass(frozen=True)
class Zone:
    name: str
    keys: ZoneTable
    joint_names: Mapping[str, str]  # each of its variables, with that variable's name in the posterior

    @property
    def areas(self) -> list[str]:
        return [str(area) for area in self.keys.areas]

    def local_name(self, joint: str) -> str | None:
        """What this zone calls an item of the posterior, such as a learnt mean; None if it is not this zone's."""
        owner, dot, name = joint.partition(".") if "." in joint else ("", "", joint)
        variable = name if name in self.joint_names else name.rpartition("_")[0]
        return name if self.joint_names.get(variable) == f"{owner}{dot}{variable}" else None
