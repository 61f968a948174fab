"""What every limit state must supply."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from bayescorr.model.draws import Draws
from bayescorr.model.quantities import Quantities
from bayescorr.model.schema import Target
from bayescorr.model.structure import Model
from bayescorr.reliability.engine.outcomes import Limit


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

    @abstractmethod
    def limits(self, model: Model, draws: Draws | None) -> list[Limit]:
        """What the engine samples: one for each stretch of the horizon that counts from its own start."""
