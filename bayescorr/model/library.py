"""The built-in models, and the priors that a model file can name."""

import copy
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from bayescorr._support.errors import InputError, Place, choices
from bayescorr._support.files import bundled
from bayescorr.model.mixes import between_the_mixes, is_between_the_mixes

NAMED_MEAN = "Mean: "  # how the source of a prior with a named mean starts
AROUND_THE_NOMINAL = "Assumption, around the nominal cover of "
_BY_MIX = ("reference_diffusion", "inverse_resistance")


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


@cache
def implied_priors() -> dict[str, dict[str, dict[str, Any]]]:
    """Those that come with `[height]`, with a zone's exposure and with the design basis."""
    return tomllib.loads((bundled("models") / "library" / "implied.toml").read_text(encoding="utf-8"))


def site_entry(variable: str) -> Any:
    """Its entry in coastal-site, if it has one."""
    return tomllib.loads(builtin_text("coastal-site"))["variables"].get(variable)


def is_built_in(variable: str, entry: Any) -> bool:
    """Whether it is a named prior or that of a built-in model, as opposed to one of the user's own."""
    entry = written_out(variable, entry)
    is_from_the_short_form = isinstance(entry, dict) and str(entry.get("source")).startswith(
        (NAMED_MEAN, AROUND_THE_NOMINAL)
    )
    known = [*named_priors().get(variable, {}).values(), implied_priors()["by_height"].get(variable.rstrip("1234"))]
    others = (written_out(variable, each[variable]) for each in _built_in_variables() if variable in each)
    return is_from_the_short_form or entry in known or entry in others or is_between_the_mixes(entry)


@cache
def _built_in_variables() -> list[dict[str, Any]]:
    return [tomllib.loads(builtin_text(name)).get("variables", {}) for name in builtin_paths()]


def written_out(variable: str, entry: Any) -> Any:
    """An entry with its named priors spelt out, so that a stored posterior does not depend on the library."""
    if variable not in named_priors():
        return entry
    if isinstance(entry, str):
        return _named(variable, entry)
    if isinstance(entry, dict) and isinstance(entry.get("design"), str):
        entry = entry | {"design": _named(variable, entry["design"])}
    if not (isinstance(entry, dict) and isinstance(entry.get("mean"), str)):
        return entry
    mean = _named(variable, entry["mean"])
    source, unit = mean.pop("source"), mean.pop("unit", None)
    if entry.get("unit", unit) != unit or (unit and "unit" not in entry and {"sd", "lower", "upper"} & set(entry)):
        raise InputError(
            f"variables.{variable}: the named mean is in {unit or 'the standard unit'}. "
            "Give its scatter as cov, and no unit."
        )
    source = f"{NAMED_MEAN}{source}. {entry.get('source') or 'Scatter: no source given'}"
    return entry | {"mean": mean.get("value", mean), "source": source} | ({"unit": unit} if unit else {})


def _named(variable: str, name: str) -> dict[str, Any]:
    priors = named_priors()[variable]
    if name in priors:
        return copy.deepcopy(priors[name])
    if variable in _BY_MIX and (found := between_the_mixes(name, priors)):
        return found
    raise InputError(
        f'variables.{variable}: the library has no prior "{name[:60]}". {choices(name, priors)}',
        Place(key=f"variables.{variable}"),
    )
