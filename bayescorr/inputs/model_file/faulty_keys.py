"""The keys of a model file that have been found wrong. Loading it again without them shows what else is wrong."""

import copy
import re
from typing import Any

from bayescorr._support.errors import Problem

_Path = tuple[str | int, ...]
_KEPT = (("variables",), ("zones",))  # much else depends on them


class FaultyKeys:
    def __init__(self) -> None:
        self._left_out: list[_Path] = []
        self._left: dict[str, Any] = {}  # of the user's file, after the latest removal

    def remove_from(self, document: dict[str, Any]) -> None:
        for path in self._left_out:
            if _at(document, path) is not None:  # unless the file has been edited meanwhile
                del _at(document, path[:-1])[path[-1]]
        self._left = copy.deepcopy(document)

    def leave_out(self, problem: Problem) -> bool:
        """Whether its key stands in the user's file, so that there is something new to try."""
        path = _steps(problem.key or "")
        if "variables" in path:  # half a distribution is no use
            path = path[: path.index("variables") + 2]
        zones = self._left.get("zones")
        in_zones = [("zones", name, *path) for name in zones] if isinstance(zones, dict) and path else []
        for candidate in (path, *in_zones, *(path[:length] for length in range(len(path) - 1, 0, -1))):
            if candidate and _at(self._left, candidate) is not None and candidate not in _KEPT:
                # Without one item of a list, the later ones would be reported under other numbers.
                self._left_out.append(candidate[:-1] if isinstance(candidate[-1], int) else candidate)
                self._left = {}
                return True
        return False

    def is_a_consequence(self, problem: Problem) -> bool:
        """Whether it may only be due to what has been left out."""
        return bool(self._left_out) and (problem.key is None or _steps(problem.key) in self._left_out)


def _steps(key: str) -> _Path:
    """Those of "data[2].age" are "data", 1 and "age"."""
    return tuple(int(index) - 1 if index else name for index, name in re.findall(r"\[(\d+)\]|([^.\[]+)", key))


def _at(document: Any, path: _Path) -> Any:
    for step in path:
        try:
            document = document[step]
        except (KeyError, IndexError, TypeError):
            return None
    return document
