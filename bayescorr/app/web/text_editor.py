"""A file as text, for whatever the forms do not cover, with each problem at its line."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import PurePath
from typing import Any

from nicegui import events, ui

from bayescorr._support.errors import Problem
from bayescorr.app.jobs.workspace.editing import EditedFile, line_of
from bayescorr.app.web import parts


class TextEditor:
    """`save` is given what writes the text."""

    def __init__(self, file: EditedFile, save: Callable[[Callable[[], None]], Any]) -> None:
        def typed(event: events.ValueChangeEventArguments) -> None:
            save(partial(file.save, event.value))

        self._file = file
        with parts.box("card"):
            parts.heading(file.path.name)
            self._editor = ui.codemirror(file.text, language="TOML", on_change=typed).classes("text")
            self._editor.props["aria-label"] = file.path.name
            parts.quiet("It is saved as you type. Press Esc and then Tab to leave the editor.")

    def show(self, problems: Sequence[Problem]) -> None:
        """Lists them where it is called."""
        text, by_line = self._file.text, {}
        for each in problems:
            is_of_this_file = each.file is None or PurePath(each.file).name == self._file.path.name
            line = (each.row or (line_of(text, each.key) if each.key else None)) if is_of_this_file else None
            if line is None:
                parts.notice(each.message, "fault")
                continue
            by_line[line] = f"{each.cause} {each.advice}"
            with parts.notice(by_line[line], "fault"):
                parts.button(f"Line {line}", partial(self._editor.reveal_line, line))
        self._editor.decorations = [{"kind": "line", "line": line, "class": "faulty-line"} for line in by_line]
        self._editor.line_tooltips = by_line


def switch(is_text: bool, change: Callable[[bool], None]) -> None:
    parts.button("Back to the form" if is_text else "Edit as text", lambda: change(not is_text), "code")
