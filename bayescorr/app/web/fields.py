"""A `Field` of a form as a control, and what is typed into it as a value."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any

from nicegui import events, ui

from bayescorr.app.jobs.workspace.editing import EditedFile, Key
from bayescorr.app.jobs.workspace.forms import Field
from bayescorr.app.web import parts

_PAUSE = 350  # ms after the last key


def number(text: str) -> float:
    plain = re.sub(r"\s", "", text)
    if re.fullmatch(r"-?[1-9]\d{0,2}([.,]\d{3})+", plain):
        raise ValueError("This can be read in two ways. Leave out the thousands mark, or add a 0 to the decimals.")
    with suppress(ValueError):
        if math.isfinite(value := float(plain.replace(",", "."))) and abs(value) < 1e15:
            return int(value) if value.is_integer() else value
    raise ValueError("Write a number, without its unit.")


def _date(text: str) -> date | int:
    with suppress(ValueError):
        return int(text) if re.fullmatch(r"\d{4}", text) else date.fromisoformat(text)
    raise ValueError("Write a year, or a date such as 2024-06-30.")


def _numbers(text: str) -> list[float]:
    if re.search(r"\d,\d", text):
        raise ValueError("Write decimals with a point, and put a space after each comma between two numbers.")
    return [number(each) for each in re.split(r"[,;\s]+", text) if each]


def _corners(text: str) -> list[list[float]]:
    corners = [_numbers(each) for each in text.split(";") if each.strip()]
    if any(len(each) != 2 for each in corners):
        raise ValueError("Write x, y for each corner, with decimal points and with ; between the corners.")
    return corners


_READERS: dict[str, Callable[[str], Any]] = {
    "number": number,
    "date": _date,
    "words": lambda text: [each.strip() for each in text.split(",") if each.strip()] or None,
    "numbers": _numbers,
    "corners": _corners,
    "number or name": lambda text: text if text[0].isalpha() else number(text),
}


def _written(value: Any) -> str:
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], list) else ", ").join(map(_written, value))
    return "" if value is None else str(value)


class Control:
    """`save` gets its key and its new value, which is None once it is empty."""

    def __init__(self, file: EditedFile, field: Field, save: Callable[[Key, Any], Any]) -> None:
        self.field, self._save, self._typing_error = field, save, ""
        value = file.get(*field.key)
        if isinstance(value, dict) and "value" in value and "unit" not in value:  # its source goes if it is changed
            value = value["value"]
        is_within_a_list = isinstance(field.key[-1], str) and isinstance(file.get(*field.key[:-1]), list)
        self.element: Any
        if isinstance(value, dict) or is_within_a_list:
            self.element = ui.input(field.label, value="see the text").props("readonly")
        elif field.type == "tick":
            self.element = parts.tick(field.label, bool(value), lambda is_set: save(field.key, is_set or None))
            return
        elif field.type == "choice":
            chosen = _written(value)
            choices = {"": field.blank or "not stated", **field.choices}
            self.element = ui.select(
                {chosen: chosen} | choices if chosen not in choices else choices, label=field.label
            )
            self.element.set_value(chosen).on_value_change(self._chosen).props("options-dense")
        else:
            kind = ui.textarea if field.type == "long text" else ui.input
            self.element = kind(field.label, value=_written(value), placeholder=field.blank, on_change=self._typed)
            self.element.props(f"debounce={_PAUSE} autocomplete=off")
        self.element.without_auto_validation()
        self.element.props("outlined dense stack-label hide-bottom-space no-error-icon").classes("field")

    def _chosen(self, event: events.ValueChangeEventArguments) -> None:
        self._save(self.field.key, event.value or None)

    def _typed(self, event: events.ValueChangeEventArguments) -> None:
        text, self._typing_error = (event.value or "").strip(), ""
        try:
            value = _READERS.get(self.field.type, str)(text) if text else None
        except ValueError as error:
            self._typing_error = f"Not saved. {error}"
        else:
            self._save(self.field.key, value)
        if not self.element.is_deleted:  # as by a conflict, which redraws the form
            self.show_fault("")

    def show_fault(self, text: str) -> None:
        self.element.error = self._typing_error or text or None

    def show_hint(self, text: str) -> None:
        if self.element.props.get("hint", "") != text:
            self.element.props["hint"] = text
