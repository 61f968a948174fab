"""Every limit state. Add new ones at the end, since a state's place picks its random numbers."""

from bayescorr.reliability.limit_states import collapse, cracking, depassivation
from bayescorr.reliability.limit_states.limit_state import LimitState
from bayescorr.reliability.limit_states.own_margin import OwnMargin

_STATES = (
    collapse.Collapse(),
    depassivation.Depassivation(),
    cracking.Cracking(),
)
LIMIT_STATES: dict[str, LimitState] = {state.name: state for state in _STATES}


def limit_state(name: str) -> LimitState:
    """Any name that is not registered is a margin of the user's own."""
    return LIMIT_STATES.get(name) or OwnMargin(name)
