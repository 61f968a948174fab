"""Passing sampled beams to the compiled search in `beam_kernel`."""

import numpy as np

from bayescorr._support.machine_code import kernel
from bayescorr.model.member import Corrosion
from bayescorr.model.variables import Values

# The order of the kernel's inputs.
_INPUTS = (
    "width",
    "height",
    "cover",
    "steel_area",
    "bar_count",
    "yield_strength",
    "concrete_strength",
    "steel_modulus",
    "aggregate_size",
    "bond_factor",
    "corrosion_rate",
    "pitting_factor",
    "first_onset",
)
_FACTORS = ("bending_model_factor", "shear_model_factor")


def failure_loads(values: Values, x: np.ndarray, history: Corrosion) -> tuple[np.ndarray, np.ndarray]:
    """The total load at which each beam fails [sample, year], and where. `x` is in mm."""
    count, sections, covers, _ = history.periods.shape
    known = {
        **values,
        "corrosion_rate": history.current,
        "pitting_factor": history.pitting,
        "first_onset": history.first_onset,
    }
    inputs = np.empty((len(_INPUTS), count, sections))
    for index, name in enumerate(_INPUTS):
        inputs[index] = known[name]
    factors = np.array([np.broadcast_to(values.get(name, 1.0), (count, 1))[:, 0] for name in _FACTORS])
    load, governing = np.empty((count, len(history.clock))), np.zeros((count, len(history.clock)), dtype=np.int32)
    search = kernel("bayescorr.model.members.beam_kernel:weakest_section", repaired=covers > 1, pits=history.pits)
    search(inputs, factors, history.periods, x, history.clock, load, governing)
    return load, governing
