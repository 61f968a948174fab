"""The one record type of every check."""

from dataclasses import dataclass, replace
from typing import Literal

from bayescorr.model.structure import Model


@dataclass(frozen=True)
class Check:
    """ "fail" means that the draws cannot be trusted, and "warn" that the result needs the engineer's attention."""

    name: str
    status: Literal["pass", "warn", "fail"]
    message: str


def in_zone(check: Check, part: Model) -> Check:
    return replace(check, message=f"Zone {part.zone.name}: {check.message}") if part.zone else check
