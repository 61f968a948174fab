"""A document as the text of a TOML file."""

from collections.abc import Mapping
from typing import Any

import tomlkit


def to_toml(document: Mapping[str, Any]) -> str:
    """Tables get headers, but a prior stays on one line, and a list of tables has a line for each."""
    return tomlkit.dumps({key: _item(each) for key, each in document.items()})


def _item(value: Any) -> Any:
    if isinstance(value, Mapping) and not {"dist", "value"} & set(value):
        return {key: _item(each) for key, each in value.items()}
    item = inline(value)
    return item.multiline(True) if isinstance(value, list) and value and isinstance(value[0], Mapping) else item


def inline(value: Any) -> Any:
    """As it would stand after an equals sign."""
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: inline(each) for key, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(inline, value))
        return array
    return value
