"""The built-in models."""

import tomllib
from pathlib import Path

from bayescorr.errors import InputError, choices
from bayescorr.files import bundled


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
