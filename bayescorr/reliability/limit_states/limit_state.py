"""What every limit state must supply."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from bayescorr.model.draws import Draws
from bayescorr.model.quantities import Quantities
from bayescorr.model.realisations import Realisations
from bayescorr.model.schema import Target
from bayescorr.model.structure import Model
from bayescorr.model.variables import Values
from bayescorr.reliability.engine.outcomes import Limit


@dataclass(frozen=True)
class Surface:
    """How the spots of a surface reach a limit state."""

    realisations: Realisations
    periods: list[tuple[int, int]]  # the stretches of the horizon that count from their own start
    # For each period, the years [structure, spot] until the state is reached. It is given the shape of that table.
    years_until: Callable[[Values, tuple[int, int], np.random.Generator], Iterable[np.ndarray]]
    cost: int  # of one spot, in units of an onset that has a closed form
    ends_at_the_horizon: bool  # what lies beyond is then not calculated


class LimitState(ABC):
    name: str
    meaning = "a margin of the engineer's own"  # for the owner, after "NAME is"
    damage = "failed"  # what a share of the surface is called once it has reached the state
    keys: type[Target] = Target  # of its table under `[limit_states]`
    defaults: ClassVar[Mapping[str, Any]] = {}  # for those keys
    quantities: ClassVar[Quantities] = {}  # variables that only it needs
    by_default = False  # assessed unless it is switched off
    needs_member = False

    def check(self, model: Model) -> None:  # noqa: B027
        """Refuse a model that lacks something it needs."""

    def holds_at_a_point(self, model: Model) -> bool:
        """Otherwise it holds for the whole member, which stands until it is reached."""
        return False

    def surface(self, model: Model, draws: Draws | None) -> Surface:
        """Of a state that holds at a point."""
        raise NotImplementedError

    @abstractmethod
    def limits(self, model: Model, draws: Draws | None) -> list[Limit]:
        """What the engine samples: one for each stretch of the horizon that counts from its own start."""
