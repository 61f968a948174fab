"""The one record type of every check."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Check:
    """ "fail" means that the draws cannot be trusted, and "warn" that the result needs the engineer's attention."""

    name: str
    status: Literal["pass", "warn", "fail"]
    message: str
