"""Older posterior files, brought up to the present format without changing what they give."""

from typing import Any

FORMAT = 2


def migrated(contents: dict[str, Any], version: int) -> dict[str, Any]:
    if version < 2:
        _state_what_repairs_assumed(contents["model"])
    return contents


def _state_what_repairs_assumed(model: dict[str, Any]) -> None:
    """Format 1 took the bar as a point, and new concrete to be as the old was found."""
    for repair in model.get("repairs", ()):
        repair |= {"bar": "point", "concrete": "as-found"}
