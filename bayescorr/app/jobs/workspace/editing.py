"""A TOML file that is edited key by key. Its comments stay, and a change by anyone else is never overwritten."""

import copy
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from difflib import ndiff
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from bayescorr._support import limits
from bayescorr._support.errors import BayescorrError, InputError
from bayescorr._support.fence import check_inside, confined_to
from bayescorr._support.files import decode, read_bytes, write_files
from bayescorr._support.toml_text import inline

Key = tuple[str | int, ...]  # such as ("data", 0, "age")
Changes = Mapping[Key, Any]  # None removes a key, and the index after a list's last adds to it
_MEANT_WHEN_EMPTY = ("zones", "limit_states")  # the tables within these


class Conflict(BayescorrError):
    """The file is no longer the one that the edit was made on."""


class EditedFile:
    """`text` and `content` are as last read or saved. `content` is empty while the text is not valid TOML."""

    def __init__(self, path: Path, root: Path) -> None:
        self.path, self._root = path, root
        self.reload()

    def reload(self) -> None:
        self._raw = self._on_disk()
        self.text = decode(self._raw, self.path.name)[0].replace("\r\n", "\n").replace("\r", "\n")
        self.content: dict[str, Any] = {}
        self.is_valid = False
        with suppress(ValueError, RecursionError):
            self.content, self.is_valid = tomllib.loads(self.text), True

    def _on_disk(self) -> bytes:
        with confined_to(self._root):
            check_inside(self.path)
            return read_bytes(self.path, limits.MODEL_BYTES) if self.path.exists() else b""

    @property
    def is_outdated(self) -> bool:
        return self._on_disk() != self._raw

    def get(self, *key: str | int) -> Any:
        found: Any = self.content
        for step in key:
            if isinstance(step, int):
                found = found[step] if isinstance(found, list) and step < len(found) else None
            else:
                found = found.get(step) if isinstance(found, dict) else None
        return found

    def count(self, *key: str | int) -> int:
        """Of the entries of a list."""
        return len(found) if isinstance(found := self.get(*key), list) else 0

    def names(self, *key: str) -> list[str]:
        """Of the tables within a table."""
        found = self.get(*key)
        return [name for name, each in found.items() if isinstance(each, dict)] if isinstance(found, dict) else []

    def save(self, text: str) -> None:
        if self.is_outdated:
            raise Conflict(f"{self.path.name} was changed in another tab or program, so this edit is not saved.")
        if not self.path.parent.is_dir():
            raise Conflict("This job was renamed or deleted elsewhere, so this edit is not saved.")
        raw = text.replace("\n", "\r\n" if b"\r\n" in self._raw else "\n").encode(errors="replace")
        if len(raw) > limits.MODEL_BYTES:
            raise InputError(f"{self.path.name} would be too large, and is not saved. Put readings in a table.")
        with confined_to(self._root):
            write_files(self.path.parent, {self.path.name: raw})
        self.reload()

    def change(self, changes: Changes) -> None:
        if not self.is_valid:
            raise InputError(f"{self.path.name} has a fault in its text. Mend that first, under Edit as text.")
        try:
            self.save(_changed(self.text, changes))
        except (TOMLKitError, ValueError, LookupError, TypeError, AttributeError):
            raise InputError("The form cannot make this change in this file. Make it under Edit as text.") from None


def _changed(text: str, changes: Changes) -> str:
    """Each change is also made on plain values, and the two must agree."""
    wanted = tomllib.loads(text)
    for key, value in changes.items():
        document = tomlkit.parse(text)
        _apply(document, key, value, _as_an_item)
        _apply(wanted, key, value, lambda _, __, plain: copy.deepcopy(plain))
        text = _with_lost_comments(text, tomlkit.dumps(document))
    if tomllib.loads(text) != wanted:
        raise ValueError("the edit did not come out as meant")
    return text


def _apply(document: Any, key: Key, value: Any, made: Callable[[Any, Key, Any], Any]) -> None:
    parents = [document]
    for depth, step in enumerate(key[:-1], 1):
        parent = parents[-1]
        if isinstance(step, str) and not isinstance(parent.get(step), dict | list):
            if value is None:
                return
            return _apply(document, key[:depth], _nested(key[depth:], value), made)
        parents.append(parent[step])
    if value is None:
        return _remove(parents, key)
    parent, last = parents[-1], key[-1]
    if last == len(parent):
        return parent.append(made(parent, key, value))
    if isinstance(parent, InlineTable) and last not in parent:  # written anew, it keeps its spaces
        return _apply(document, key[:-1], {**parent.unwrap(), last: value}, made)
    if isinstance(last, str) and last in parent and isinstance(parent[last], dict) != isinstance(value, dict):
        del parent[last]  # a table and a value stand in different parts of a file
    parent[last] = made(parent, key, value)


def _nested(key: Key, value: Any) -> Any:
    for step in reversed(key):
        value = [value] if isinstance(step, int) else {step: value}
    return value


def _remove(parents: list[Any], key: Key) -> None:
    """With whatever that leaves empty, unless it means something as it is."""
    if isinstance(key[-1], str) and key[-1] not in parents[-1]:
        return
    del parents[-1][key[-1]]
    above = key[:-1]
    if not above or parents[-1] or isinstance(above[-1], int):
        return
    is_meant = above == ("inventory",) or (len(above) == 2 and above[0] in _MEANT_WHEN_EMPTY)
    if not is_meant:
        _remove(parents[:-1], above)


def _as_an_item(parent: Any, key: Key, value: Any) -> Any:
    """As a person would write it: the main tables under headers, and what is in them on one line."""
    if isinstance(parent, InlineTable | Array):
        return inline(value)
    is_a_list_of_tables = isinstance(value, list) and bool(value) and all(isinstance(each, dict) for each in value)
    if is_a_list_of_tables and (len(key) == 1 or key == ("member", "sections")):
        tables = tomlkit.aot()
        tables.extend(_as_an_item(tables, (*key, at), each) for at, each in enumerate(value))
        return tables
    if is_a_list_of_tables:
        return inline(value).multiline(True)
    if isinstance(value, dict) and (len(key) == 1 or key[:-1] == ("zones",) or isinstance(parent, AoT)):
        table = tomlkit.table(is_super_table=key == ("zones",))
        table.update({name: _as_an_item(table, (*key, name), each) for name, each in value.items()})
        return table
    return inline(value)


def _with_lost_comments(before: str, after: str) -> str:
    """A table that is removed takes the comments under it along, although they are mostly about the next one."""
    if before.count("#") <= after.count("#"):
        return after
    lines = ndiff(before.splitlines(keepends=True), after.splitlines(keepends=True), charjunk=None)
    kept = (each for each in lines if each[0] in " +" or (each[0] == "-" and each[2:].lstrip().startswith("#")))
    return "".join(each[2:] for each in kept)


def key_text(key: Key) -> str:
    """As an error names it: data[1].age."""
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in key).lstrip(".")


def line_of(text: str, key: str) -> int | None:
    """The line, from 1, that holds this key or else the nearest table around it."""
    table: Key = ()
    counts: dict[Key, int] = {}
    found: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        is_a_header = line.lstrip().startswith("[")
        if not (names := _names_in(line if is_a_header else f"{line.partition('=')[0]}= 0")):
            continue
        if line.lstrip().startswith("[["):
            counts[names] = counts.get(names, -1) + 1
        if is_a_header:
            table = (*names, counts[names]) if names in counts else names
        found.setdefault(key_text(table if is_a_header else (*table, *names)), number)
    around = [each for each in found if key == each or key.startswith((f"{each}.", f"{each}["))]
    within = [each for each in found if each.endswith(f".{key}")]  # a zone's key may be named without its zone
    chosen = key if key in found else within[0] if within else max(around, key=len, default="")
    return found.get(chosen)


def _names_in(line: str) -> Key:
    try:
        nested: Any = tomllib.loads(line)
    except (ValueError, RecursionError):
        return ()
    names: list[str] = []
    while isinstance(nested, dict) and nested:
        ((name, nested),) = nested.items()
        names.append(name)
    return tuple(names)
