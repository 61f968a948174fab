"""Reading a model file: `extends`, overrides and the place of each error."""

import copy
import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bayescorr._support import limits
from bayescorr._support.errors import InputError, Place, Problems, choices
from bayescorr._support.fence import check_inside
from bayescorr._support.files import PathLike, decode, read_bytes
from bayescorr.inputs.model_file import learnt_priors
from bayescorr.inputs.model_file.building import build_model
from bayescorr.inputs.model_file.design_basis import design_basis
from bayescorr.inputs.model_file.faulty_keys import FaultyKeys
from bayescorr.inputs.model_file.short_form import expand
from bayescorr.model.decision_keys import TABLES, Choices, choices_in
from bayescorr.model.library import builtin_paths, written_out
from bayescorr.model.schema import FORMAT, Project, shown, tables_under, validate
from bayescorr.model.structure import Model

Overrides = Mapping[str, Any] | Iterable[str]
Document = dict[str, Any]


@dataclass
class _Typed:
    """The variables that the user has given, which should not give way unnoticed."""

    places: dict[str, str] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)  # by variable
    of_tables: list[str] = field(default_factory=list)  # the warnings about the tables that the model names


def load_model(source: PathLike | Model, *, overrides: Overrides = ()) -> Model:
    """Read a model file or a built-in model.

    `overrides` is `{"variables.cover": 75}`, or text as after `--set`: `["variables.cover=75"]`.
    """
    problems = Problems()
    model = sound_part(source, overrides, problems)
    problems.raise_any()
    assert model is not None
    return model


def sound_part(source: PathLike | Model, overrides: Overrides, problems: Problems) -> Model | None:
    """The model without the keys that are wrong, each of which is added to `problems`. None if no model is left."""
    changes, faulty = parsed_overrides(overrides), FaultyKeys()
    while True:
        try:
            return _load(source, copy.deepcopy(changes), faulty)
        except InputError as error:
            if not faulty.is_a_consequence(error.problems[0]):
                with problems.noted():
                    raise
            if not faulty.leave_out(error.problems[0]):
                return None


def _load(source: PathLike | Model, changes: list[tuple[str, Any]], faulty: FaultyKeys) -> Model:
    typed = _Typed()
    if isinstance(source, Model):
        if not changes:
            return source
        data = [entry.model_dump(exclude_defaults=True) for entry in source.data]
        document, place = source.to_dict() | {"data": data}, source.name
    else:
        document, place = _read(_locate(source, Path()), (), typed, faulty), os.fspath(source)
    learns_anew = not isinstance(source, Model) or any(
        key.partition(".")[0] in learnt_priors.BEARING for key, _ in changes
    )
    if learns_anew:
        learnt_priors.unlearn(document)
    for key, value in changes:
        if key == "climate.file":
            document.pop("climate", None)
        override(document, key, value)
        _expand(document, _nested(key, value), f"--set {key}", typed)
    typed.of_tables += _read_named_tables(document, Path())
    try:
        if not isinstance(source, Model):  # a stored one keeps what it has
            _check_count_of_margins(document)
        if document.get(learnt_priors.KEY) is False:
            del document[learnt_priors.KEY]
        model = build_model(document)
        if learns_anew and learnt_priors.KEY in document:
            typed.of_tables += learnt_priors.learn_into(document)
            model = build_model(document)
        if document.get("design"):
            design_basis(model)  # its faults are the user's, and should not wait for a forecast
    except InputError as error:
        raise error.within(f"{place}{' with its overrides' if changes else ''}", file=place) from None
    return replace(model, warnings=(*model.warnings, *typed.warnings.values(), *typed.of_tables))


def _check_count_of_margins(document: Document) -> None:
    if isinstance(states := document.get("limit_states"), dict) and len(states) > limits.LIMIT_STATES:
        raise InputError(
            f"[limit_states] has {len(states):,} entries, over the limit of {limits.LIMIT_STATES}. "
            "Join margins with min(...)."
        )


def load_document(source: PathLike) -> Document:
    """With `extends` worked in, and not yet checked. A template may need its inventory's keys to be whole."""
    return _read(_locate(source, Path()))


def load_plan(path: PathLike) -> tuple[str, list[Any]]:
    """The name and the `[[repairs]]` of a repair plan's file."""
    document = _read(Path(path))
    if set(document) - {"format", "name"} != {"repairs"}:
        raise InputError(f"{path}: a plan holds [[repairs]] and, if you like, a name. Remove anything else.")
    return str(document["name"]), document["repairs"]


def load_choices(path: PathLike) -> Choices:
    """A file of `[costs]`, `[[options]]` and `[[inspections]]`."""
    document = _read(Path(path))
    try:
        if others := sorted(set(document) - {"format", "name", *TABLES}):
            raise InputError(f'it holds [costs], [[options]] and [[inspections]] only. Remove "{others[0]}".')
        return choices_in(document)
    except InputError as error:
        raise error.within(str(path), file=str(path)) from None


def load_project(path: PathLike) -> Project:
    """The `[project]` of a model file, or of a file that holds nothing else."""
    document = _read(Path(path))
    if "project" not in document:
        raise InputError(f"{path} has no [project]. Add that table, with keys such as client and conclusions.")
    try:
        return validate(Project, document["project"], "project")
    except InputError as error:
        raise error.within(str(path), file=str(path)) from None


def _locate(source: PathLike, folder: Path) -> Path:
    builtin = builtin_paths()
    if isinstance(source, str) and source in builtin:
        return builtin[source]
    check_inside(path := folder / source)
    if not path.suffix and not os.path.exists(path):
        raise InputError(f'"{source}" is neither a file nor a built-in model. {choices(source, builtin)}')
    return path


def _read(
    path: Path, children: tuple[Path, ...] = (), typed: _Typed | None = None, faulty: FaultyKeys | None = None
) -> Document:
    typed = _Typed() if typed is None or path in builtin_paths().values() else typed
    raw = read_bytes(path, limits.MODEL_BYTES)
    if any(path.samefile(child) for child in children):
        chain = " → ".join(step.name for step in (*children, path))
        raise InputError(f"{children[-1]}: extends goes round in a circle ({chain}). Remove one of them.")
    if len(children) > limits.EXTENDS_DEPTH:
        raise InputError(f"{children[0]}: extends goes over {limits.EXTENDS_DEPTH} files deep. Merge some of them.")
    text, _ = decode(raw, str(path))
    try:
        document = tomllib.loads("\n".join(text.split("\r\n" if "\n" in text else "\r")))
    except (ValueError, RecursionError) as error:
        raise _not_toml(path, text, str(error)) from None
    if (found := document.get("format", FORMAT)) != FORMAT:
        if not isinstance(found, int):
            raise InputError(f"{path}: format is {shown(found)}. Write format = {FORMAT}, without quotes.")
        raise InputError(f"{path}: format is {shown(found)}, but this bayescorr reads format {FORMAT}. Upgrade it.")
    document.setdefault("name", path.stem)
    if faulty and path not in builtin_paths().values():
        faulty.remove_from(document)
    for entry in tables_under(document, "data"):
        if isinstance(entry.get("file"), str):
            entry["file"] = str(path.parent / entry["file"].replace("\\", "/"))
    typed.of_tables += _read_named_tables(document, path.parent)
    if (parent := document.pop("extends", None)) is None:
        return _expand(document, copy.deepcopy(document), str(path), typed)
    if not isinstance(parent, str):
        raise InputError(f"{path}: extends is {shown(parent)}. Write a built-in name or a path, in quotes.")
    try:
        found = _locate(parent.replace("\\", "/"), path.parent)
    except InputError as error:
        raise InputError(f"{path}: extends {error}") from None
    merged = _merge(_read(found, (*children, path), typed) | {"description": ""}, copy.deepcopy(document))
    return _expand(merged, document, str(path), typed)


def _not_toml(path: Path, text: str, reason: str) -> InputError:
    row = int(found[1]) if (found := re.search(r"at line (\d+)", reason)) else None
    line = "".join(text.splitlines()[row - 1 : row]) if row else ""
    advice = "Text needs quotes, and decimals a point."
    if re.search(r'"[^"]*\\', line):
        advice = "Write a Windows path with forward slashes, or between single quotes: 'C:\\data\\cores.csv'."
    return InputError(f"{path} is not valid TOML: {reason}. {advice}", Place(file=str(path), row=row))


def _expand(document: Document, news: Document, place: str, typed: _Typed) -> Document:
    try:
        replaced = expand(document, news)
    except InputError as error:
        raise error.within(str(place), file=str(place)) from None
    for name in (name for name in replaced if name in typed.places):
        typed.warnings[name] = (
            f"The short form in {place} replaces variables.{name} of {typed.places.pop(name)}. "
            "To keep that, give it again after the short key."
        )
    if isinstance(variables := news.get("variables"), dict):
        typed.places |= dict.fromkeys(variables, place)
        typed.warnings = {name: text for name, text in typed.warnings.items() if name not in variables}
    return document


def _nested(key: str, value: Any) -> Document:
    first, _, rest = key.partition(".")
    return {first: _nested(rest, value) if rest else copy.deepcopy(value)}


def _read_named_tables(document: Document, folder: Path) -> list[str]:
    """They go into the resolved model, so that a posterior needs no other file. Gives the warnings."""
    of_sections: list[str] = []
    of_climate: list[str] = []
    if isinstance(member := document.get("member"), dict) and isinstance(member.get("file"), str):
        from bayescorr.inputs.model_file.sections_file import read_sections  # the readers of tables are slow to import

        listed = member["sections"] if isinstance(member.get("sections"), list) else []
        sections, of_sections = read_sections(folder / member.pop("file").replace("\\", "/"))
        member["sections"] = [*listed, *sections]
    if isinstance(climate := document.get("climate"), dict) and isinstance(climate.get("file"), str):
        from bayescorr.inputs.model_file.climate_file import read_climate

        path = folder / climate["file"].replace("\\", "/")
        if others := sorted(set(climate) - {"file"}):
            raise InputError(f"[climate] has both a file and {others[0]}. Give all of it in {path}, or none.")
        document["climate"], of_climate = read_climate(path)
    return [*of_sections, *of_climate]


def _merge(parent: Document, child: Document, *, whole: bool = False) -> Document:
    """Tables merge key by key and `[[data]]` adds up. A variable, a climate or another type of member replaces."""
    merged = dict(parent)
    for key, value in child.items():
        inherited = parent.get(key)
        if (
            isinstance(value, dict)
            and isinstance(inherited, dict)
            and not whole
            and not _replaces(key, value, inherited)
        ):
            value = _merge(inherited, value, whole=key == "variables")
        elif key == "data" and isinstance(value, list) and isinstance(inherited, list):
            value = inherited + value
        merged[key] = value
    return merged


def _replaces(key: str, table: Document, inherited: Document) -> bool:
    return key in ("climate", learnt_priors.KEY) or (
        key == "member" and table.get("type", inherited.get("type")) != inherited.get("type")
    )


def parsed_overrides(overrides: Overrides) -> list[tuple[str, Any]]:
    if isinstance(overrides, Mapping):
        return list(copy.deepcopy(dict(overrides)).items())
    changes = []
    for text in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals and value):
            raise InputError(f"--set {text}: write KEY=VALUE, such as variables.cover=75.")
        try:
            changes.append((key, tomllib.loads(f"value = {value}")["value"]))
        except (ValueError, RecursionError):
            if value[0] in "{[\"'":
                raise InputError(f"--set {text}: the value is not valid TOML. Keep the quotes around text.") from None
            changes.append((key, value))  # the shell ate the quotes
    return changes


def flattened(table: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted keys, however they were nested. A table with a `dist` or a `value` is a whole prior."""
    for key, value in table.items():
        if isinstance(value, dict) and not {"dist", "value"} & set(value):
            yield from flattened(value, f"{path}{key}.")
        else:
            yield f"{path}{key}", value


def override(document: Document, key: str, value: Any) -> None:
    *path, last = key.split(".")
    if key == "extends":
        raise InputError("--set cannot change extends. Edit the model file.")
    table, entry = document, None
    at = _depth_of_the_variable(path)
    for depth, step in enumerate(path):
        if depth == at and step not in table and step in document.get("variables", {}):
            table[step] = copy.deepcopy(document["variables"][step])  # a zone changes one key of the common prior
        if depth == at and step in table:
            entry = table[step] = written_out(step, table[step])
        table = table.setdefault(step, {})
        if not isinstance(table, dict) or "value" in table:
            raise InputError(f"--set {key}: {'.'.join(path[: depth + 1])} has no keys of its own. Set it whole.")
    table[last] = value
    if isinstance(entry, dict) and "design" not in (*path[1:], last):
        if rival := {"sd": "cov", "cov": "sd"}.get(last):
            table.pop(rival, None)
        if last != "source":
            entry["source"] = ""  # no longer what its source says
        if last != "source" and "field" not in path:
            entry.pop("design", None)


def _depth_of_the_variable(path: list[str]) -> int | None:
    """Where its name stands in `variables.NAME` or `zones.ZONE.variables.NAME`."""
    if path[:1] == ["variables"]:
        return 1
    return 3 if path[:1] == ["zones"] and path[2:3] == ["variables"] else None
