"""Variables in an engineer's words, for readers who never see the model file."""

import re
from collections.abc import Collection

_WORDS = {
    "age_exponent": "ageing exponent of the diffusion",
    "bending_model_factor": "model factor for bending",
    "carbonation_exponent": "slowing of carbonation with age",
    "carbonation_inspection_factor": "ratio of measured to true carbonation",
    "carbonation_inspection_offset": "bias of the carbonation depths",
    "chloride_error_absolute": "absolute error of a chloride reading",
    "chloride_error_relative": "relative error of a chloride reading",
    "chloride_inspection_factor": "ratio of measured to true chloride",
    "convection_depth": "depth of the washed outer layer",
    "cover_inspection_offset": "bias of the cover meter",
    "crack_factor": "factor on the diffusion at cracks",
    "crack_tail": "share of fast ingress at cracks",
    "crack_tail_factor": "speed of fast ingress at cracks",
    "critical_chloride": "chloride threshold",
    "diffusion_height_slope": "change of the diffusion with height",
    "environment_factor": "local factor on the diffusion",
    "load_model_factor": "model factor for the load effect",
    "place": "place on the slab",
    "profile_shoulder": "shape of the chloride profile",
    "reference_diffusion": "diffusion of young concrete",
    "resistivity_conversion": "factor from resistivity to the corrosion rate",
    "shear_model_factor": "model factor for shear",
    "site_factor": "site's factor on the diffusion",
    "surface_height_slope": "change of the surface chloride with height",
    "variable_load": "yearly highest load",
    "zone_factor": "zone's factor on the diffusion",
}
_PLAIN_WORDS = {  # for an owner
    "age_exponent": "how fast the concrete grows denser with age",
    "carbonation_exponent": "how carbonation slows with age",
    "carbonation_rate": "how fast the concrete carbonates",
    "chloride_inspection_factor": "what the laboratory reads of the true chloride",
    "convection_depth": "depth to which the surface is washed",
    "crack_factor": "how much faster chloride moves at cracks",
    "crack_tail": "how much chloride takes the short way along cracks",
    "crack_tail_factor": "how fast chloride moves along cracks",
    "critical_chloride": "chloride that starts corrosion",
    "diffusion_height_slope": "how much slower chloride moves higher up",
    "environment_factor": "how fast chloride moves in this exposure",
    "reference_diffusion": "how fast chloride moves through such a mix when young",
    "site_factor": "how fast chloride moves through this concrete",
    "surface_chloride": "chloride at the surface",
    "surface_height_slope": "how much less chloride there is higher up",
    "zone_factor": "how fast chloride moves in this zone",
}
_PARAMETERS = {
    "mean": "mean {}",
    "sd": "scatter of the {}",
    "cov": "relative scatter of the {}",
    "nugget": "spot-to-spot share of the {}",
}


def in_words(name: str, among: Collection[str] = ()) -> str:
    """Of a variable or a learnt parameter, such as `splash.cover_sd`.

    An inspection's error has its number only if the same error of another inspection is `among` the names shown.
    """
    *owners, own = name.split(".")
    variable, _, ending = own.rpartition("_")
    if ending in _PARAMETERS and variable:
        words = _PARAMETERS[ending].format(_plain(variable))
    elif ending.isdecimal() and "_inspection_" in variable:
        has_a_twin = any(each != name and each.startswith(f"{variable}_") for each in among)
        words = _plain(variable) + (f", inspection {ending}" if has_a_twin else "")
    else:
        words = _plain(own)
    return words + "".join(map(_whose, reversed(owners)))


def in_plain_words(name: str) -> str:
    """Like `in_words`, but for an owner, to whom a variable and its mean are the same."""
    *owners, own = name.split(".")
    variable = re.sub(r"_(mean|\d+)$", "", own)
    if variable not in _PLAIN_WORDS:
        return in_words(name)
    return _PLAIN_WORDS[variable] + "".join(map(_whose, reversed(owners)))


def _plain(variable: str) -> str:
    if bump := re.fullmatch(r"(\w+)_height_bump(\d)", variable):
        return f"{_plain(f'{bump[1]}_height_slope')}, local bend {bump[2]}"
    return _WORDS.get(variable, variable.replace("_", " "))


def _whose(owner: str) -> str:
    if repair := re.fullmatch(r"repair(\d*)", owner):
        return f" after repair {repair[1]}" if repair[1] else " after a repair"
    return f" in {owner}"
