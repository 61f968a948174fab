"""The public interface as plain data: exports, arguments, flags and the keys of each JSON document."""

import inspect
import json

import typer
from typer.testing import CliRunner

import bayescorr
from bayescorr.app.cli import app
from tests.support import EXAMPLE, FIXTURES

STORED = FIXTURES / "format-1/posterior.nc"
ROUGH = ["--precision", "0.2"]
JSON_COMMANDS = {
    "check": ["check", FIXTURES / "format-1/model.toml"],
    "check with unity checks": ["check", "tno-beam"],
    "forecast of a posterior": ["forecast", STORED, *ROUGH, "--plan", FIXTURES / "released/plan.toml"],
    "forecast by FORM": ["forecast", "saassouh-deck", "--method", "form"],
    "diagnose": ["diagnose", STORED],
    "fit": ["fit", "--chloride", EXAMPLE["chloride"], "--carbonation", EXAMPLE["carbonation"]],
    "design": ["design", "saassouh-deck", "--life", "30", "--method", "form", "--chart-cover", "80"],
    "forecast of zones": ["forecast", FIXTURES / "format-2/posterior.nc", *ROUGH, "--at", "30", "--sensitivity"],
    "predict": ["predict", STORED, "--cover", EXAMPLE["cover"]],
    "decide": ["decide", STORED, "--costs", FIXTURES / "released/costs.toml", "--samples", "1000"],
    "compare": ["compare", STORED, STORED],
}


def exports():
    """The arguments of each function, and the public attributes of each class."""
    found = {}
    for name in bayescorr.__all__:
        export = getattr(bayescorr, name)
        if inspect.isclass(export):
            names = {*vars(export), *getattr(export, "__dataclass_fields__", ())}
            found[name] = {"attributes": sorted(each for each in names if not each.startswith("_"))}
        else:
            parameters = inspect.signature(export).parameters.values()
            found[name] = {"arguments": [[each.name, each.kind.name, _default(each)] for each in parameters]}
    return found


def _default(parameter):
    return "required" if parameter.default is parameter.empty else repr(parameter.default)


def flags():
    """By command and flag: whether it is required, whether it repeats, and its default."""
    return {
        name: {
            flag: [parameter.required, parameter.multiple, str(parameter.default)]
            for parameter in command.params
            for flag in parameter.opts
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def json_keys(command):
    result = CliRunner().invoke(app, [*map(str, JSON_COMMANDS[command]), "--json"], catch_exceptions=False)
    return sorted(_key_paths(json.loads(result.stdout), ""))


def _key_paths(value, path):
    if isinstance(value, list):
        return {found for item in value for found in _key_paths(item, f"{path}[]")}
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in {f"{path}.{key}", *_key_paths(item, f"{path}.{key}")}}
    return set()
