"""The variables of the kinds that the registry defers, such as their errors. A model loads with these alone."""

import math

from bayescorr.model.quantities import BINDER, POSITIVE, Quantities, Quantity

# Errors that all readings of one inspection share.
_INSPECTION_FACTOR = Quantity(
    "error", lowest=POSITIVE, usual=(0.2, 5), form="random", optional=True, per_inspection=True
)
_INSPECTION_OFFSET = Quantity(
    "error", "mm", -math.inf, usual=(-30, 30), form="random", optional=True, per_inspection=True
)
_POSITIVE_ERROR = Quantity("error", lowest=POSITIVE, form="random", optional=True)
_POTENTIAL = Quantity("evidence", "mV", -math.inf, form="random", per_reading=True)

VARIABLES_OF_KIND: dict[str, Quantities] = {
    "chloride": {
        "chloride_error_absolute": Quantity("error", BINDER, default=0.02, form="random"),
        "chloride_error_relative": Quantity("error", usual=(0, 2), default=0.15, form="random"),
        "chloride_inspection_factor": _INSPECTION_FACTOR,
    },
    "cover": {
        "cover_error": Quantity("error", "mm", POSITIVE, default=2.0, form="random"),
        "cover_inspection_offset": _INSPECTION_OFFSET,
    },
    "carbonation": {
        "carbonation_error": Quantity("error", "mm", POSITIVE, default=1.0, form="random"),
        "carbonation_inspection_factor": _INSPECTION_FACTOR,
        "carbonation_inspection_offset": _INSPECTION_OFFSET,
    },
    "half-cell": {"active_potential": _POTENTIAL, "passive_potential": _POTENTIAL},
    "resistivity": {"resistivity_conversion": _POSITIVE_ERROR, "resistivity_scatter": _POSITIVE_ERROR},
    "corrosion-rate": {"rate_inspection_factor": _INSPECTION_FACTOR, "rate_scatter": _POSITIVE_ERROR},
}
