"""The built-in models, and the priors that a model file can name."""

import copy
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from bayescorr.errors import InputError, choices
from bayescorr.files import bundled

_USUAL_WATER_CEMENT = 0.45
_CORROSION_BY_EXPOSURE = {"submerged": "submerged", "tidal": "tidal", "splash": "wet-and-dry"}


def builtin_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("models").glob("*.toml"))}


def builtin_text(name: str) -> str:
    paths = builtin_paths()
    if name not in paths:
        raise InputError(f'There is no built-in model "{name}". {choices(name, paths)}')
    return paths[name].read_text(encoding="utf-8")


def list_models() -> dict[str, str]:
    """The names of the built-in models, each with its description."""
    return {name: tomllib.loads(builtin_text(name))["description"] for name in builtin_paths()}


@cache
def named_priors() -> dict[str, dict[str, dict[str, Any]]]:
    """By variable, then by name."""
    return tomllib.loads((bundled("models") / "library" / "priors.toml").read_text(encoding="utf-8"))


def written_out(variable: str, entry: Any) -> Any:
    """An entry with its named priors spelt out, so that a stored posterior does not depend on the library."""
    if variable not in named_priors():
        return entry
    if isinstance(entry, str):
        return _named(variable, entry)
    if not (isinstance(entry, dict) and isinstance(entry.get("mean"), str)):
        return entry
    mean = _named(variable, entry["mean"])
    source, unit = mean.pop("source"), mean.pop("unit", None)
    if entry.get("unit", unit) != unit or (unit and "unit" not in entry and {"sd", "lower", "upper"} & set(entry)):
        raise InputError(
            f"variables.{variable}: the named mean is in {unit or 'the standard unit'}. "
            "Give its scatter as cov, and no unit."
        )
    source = f"Mean: {source}. {entry.get('source') or 'Scatter: no source given'}"
    return entry | {"mean": mean.get("value", mean), "source": source} | ({"unit": unit} if unit else {})


def _named(variable: str, name: str) -> dict[str, Any]:
    priors = named_priors()[variable]
    if name not in priors:
        raise InputError(f'variables.{variable}: the library has no prior "{name[:60]}". {choices(name, priors)}')
    return copy.deepcopy(priors[name])


def chosen_priors(
    *,
    binder: str | None = None,
    water_cement: float | None = None,
    exposure: str | None = None,
    steel: str | None = None,
) -> dict[str, str]:
    """The name of each variable's prior for a concrete, an exposure zone and a steel."""
    library = named_priors()
    chosen: dict[str, str] = {}

    def check(option: str, value: str, valid: list[str]) -> None:
        if value not in valid:
            raise InputError(f'There are no priors for {option} "{value}". {choices(value, dict.fromkeys(valid))}')

    if binder is None and (water_cement is not None or exposure is not None):
        raise InputError("--water-cement and --exposure need a --binder.")
    if binder is not None:
        mixes = [name.rpartition("-") for name in library["reference_diffusion"]]
        check("the binder", binder, [mix[0] for mix in mixes])
        ratio = f"{_USUAL_WATER_CEMENT if water_cement is None else water_cement:.2f}"
        check(f"{binder} at a water/cement ratio of", ratio, [mix[2] for mix in mixes if mix[0] == binder])
        chosen |= {"reference_diffusion": f"{binder}-{ratio}", "age_exponent": binder}
    if exposure is not None:
        zones = [name.rpartition("-") for name in library["environment_factor"]]
        check("the exposure", exposure, [zone[2] for zone in zones])
        check("an exposure zone with the binder", str(binder), [zone[0] for zone in zones])
        chosen |= {"environment_factor": f"{binder}-{exposure}", "surface_chloride": exposure}
        chosen["corrosion_rate"] = _CORROSION_BY_EXPOSURE[exposure]
    if steel is not None:
        check(
            "the steel",
            steel,
            [name.removesuffix("-steel") for name in library["critical_chloride"] if name.endswith("-steel")],
        )
        chosen["critical_chloride"] = f"{steel}-steel"
    return chosen


def entries_for(chosen: dict[str, str], present: dict[str, Any]) -> dict[str, Any]:
    """The entries that put these priors into a model. A field keeps its variation, and the prior is for its mean."""
    entries: dict[str, Any] = {}
    for variable, name in chosen.items():
        old = present.get(variable)
        if isinstance(old, dict) and "field" in old and "cov" in old:
            entries[variable] = {
                "dist": "lognormal",
                "mean": name,
                "cov": old["cov"],
                "field": old["field"],
                "source": "Scatter: assumption",
            }
        else:
            entries[variable] = name
    return entries
