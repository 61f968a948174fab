"""The variables that the types of member have in common."""

from functools import partial

from bayescorr.model.quantities import POSITIVE, Quantity

MATERIALS = {
    "yield_strength": Quantity("member", "MPa", POSITIVE, usual=(10, 5000), harm=-1),
    "concrete_strength": Quantity("member", "MPa", POSITIVE, usual=(1, 500), harm=-1),
    "steel_modulus": Quantity("member", "MPa", POSITIVE, usual=(1e4, 1e6)),
}
OF_TNO_SHEAR = {
    "aggregate_size": Quantity("member", "mm", usual=(0, 200)),
    "bond_factor": Quantity("member", lowest=POSITIVE, highest=1),
}
_factor = partial(Quantity, "member", lowest=POSITIVE, usual=(0.1, 10), form="random", optional=True)
MODEL_FACTORS = {
    "bending_model_factor": _factor(harm=-1),
    "shear_model_factor": _factor(harm=-1),
    "load_model_factor": _factor(harm=1),
}
