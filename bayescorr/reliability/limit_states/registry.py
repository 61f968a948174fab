"""Every limit state. Add new ones at the end, since a state's place picks its random numbers."""

from bayescorr.reliability.limit_states import collapse, cracking, depassivation
from bayescorr.reliability.limit_states.limit_state import LimitState

_STATES = (
    collapse.Collapse(),
    depassivation.Depassivation(),
    cracking.Cracking(),
)
LIMIT_STATES: dict[str, LimitState] = {state.name: state for state in _STATES}
