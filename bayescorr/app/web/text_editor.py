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
            self._editor = ui.codemirror(file.text, language="TOML", theme="githubLight", on_change=typed).classes(
                "text"
            )
            self._editor.props["aria-label"] = file.path.name
            parts.quiet("It is saved as you type. Press Esc and then Tab to leave the editor.")

    def show(self, problems: Sequence[Problem]) -> None:
        """Lists them where it is called."""
        text, lines = self._file.text, set()
        for each in problems:
            is_of_this_file = each.file is None or PurePath(each.file).name == self._file.path.name
            line = (each.row or (line_of(text, each.key) if each.key else None)) if is_of_this_file else None
            if line is None:
                parts.notice(each.message, "fault")
                continue
            lines.add(line)
            with parts.notice(f"{each.cause} {each.advice}", "fault"):
                parts.button(f"Line {line}", partial(self._editor.reveal_line, line))
        # Setting its `decorations` would also send the text back, over whatever has been typed since.
        marks = [{"kind": "line", "line": line, "class": "faulty-line"} for line in lines]
        self._editor.run_method("setDecorations", marks)


def switch(is_text: bool, change: Callable[[bool], None]) -> None:
    parts.button("Back to the form" if is_text else "Edit as text", lambda: change(not is_text), "code")
