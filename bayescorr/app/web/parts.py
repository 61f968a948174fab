"""The small parts that screens are made of. Every text stays text."""

import re
from collections.abc import Callable, Iterable
from typing import Any, Literal

from nicegui import events, ui

from bayescorr._support import limits
from bayescorr._support.wording import counted
from bayescorr.app.jobs.workspace.views import Rows, Section
from bayescorr.app.web.advice import in_the_pages_words

Tone = Literal["fault", "caution", "good", "hint"]
_ICONS = {"fault": "error", "caution": "warning", "good": "check_circle", "hint": "info"}
_ALARMING = re.compile(r"NOT |NEVER|MISSED|TOO HIGH|BELOW TARGET")


def heading(text: str, level: int = 2) -> ui.label:
    return ui.label(text).classes(f"heading-{level}").props(f"role=heading aria-level={level}")


def quiet(text: str) -> ui.label:
    return ui.label(text).classes("quiet")


def box(*classes: str) -> ui.element:
    return ui.element("div").classes(" ".join(classes))


def notice(text: str, tone: Tone) -> ui.element:
    """Its icon tells the tone to those who cannot see its colour."""
    with box("notice", tone).props("role=alert" if tone == "fault" else "") as found:
        ui.icon(_ICONS[tone])
        ui.label(in_the_pages_words(text))
    return found


def warnings(texts: Iterable[str], *, is_open: bool = False) -> None:
    if texts := list(texts):
        with ui.expansion(f"{counted(len(texts), 'warning')} to weigh", icon="warning", value=is_open).classes("fold"):
            for text in texts:
                notice(text, "caution")


def waiting(text: str = "Reading…") -> None:
    with box("waiting").props("role=status"):
        ui.spinner()
        quiet(text)


def empty(text: str, link: tuple[str, str] | None = None) -> None:
    """Where there is nothing to show yet: why, and where to go."""
    with box("card", "empty"):
        ui.label(text)
        if link:
            ui.link(*link).classes("next")


def main_button(text: str, action: Callable[[], Any]) -> ui.button:
    return ui.button(text, on_click=action).props("unelevated no-caps")


def button(text: str, action: Callable[[], Any], icon: str | None = None) -> ui.button:
    return ui.button(text, on_click=action, icon=icon).props("flat dense no-caps")


def heading_of_a_list(title: str, verb: str, add: Callable[[], Any]) -> None:
    with box("title-row"):
        heading(title).classes("grow")
        button(verb, add, "add")


def icon_button(icon: str, label: str, action: Callable[[], Any]) -> ui.button:
    found = ui.button(icon=icon, on_click=action).props("flat dense round color=grey-8")
    found.props.update({"aria-label": label, "title": label})
    return found


def tick(label: str, value: bool, change: Callable[[bool], Any]) -> ui.checkbox:
    """`change` is told only of what the user does."""
    found = ui.checkbox(label, value=value).props("dense")
    found.props["aria-label"] = label
    return found.on("update:model-value", lambda: change(bool(found.value)))


def download(text: str, address: str, *, is_main: bool = False) -> None:
    link = ui.button(text, icon="download").props("no-caps " + ("unelevated" if is_main else "outline"))
    link.props.update({"href": address, "download": ""})


def table(rows: Rows) -> None:
    if not rows:
        return
    header, *body = rows
    columns = [
        {"name": f"c{at}", "field": f"c{at}", "label": text[:1].upper() + text[1:], "align": "left"}
        | {":classes": f"row => row.alarms.includes(' {at} ') ? 'alarm' : ''"}
        for at, text in enumerate(header)
    ]
    records = [
        {"id": number, "alarms": "".join(f" {at} " for at, text in enumerate(row) if _ALARMING.search(text))}
        | {f"c{at}": text for at, text in enumerate(row)}
        for number, row in enumerate(body)
    ]
    ui.table(rows=records, columns=columns).props("flat dense wrap-cells").classes("words")


def sections(found: Iterable[Section]) -> None:
    for each in (each for each in found if each.rows):
        with box("card"):
            heading(each.title)
            table(each.rows)
            if each.note:
                quiet(each.note)


def upload(label: str, take: Callable[[str, bytes], Any], accept: str = "", *, multiple: bool = False) -> None:
    """A place to drop a file, or to choose one. `take` gets its name and its content, and may be a coroutine."""

    async def received(event: events.MultiUploadEventArguments) -> None:
        files = [(each.name, await each.read()) for each in event.files]
        if not uploader.is_deleted:
            uploader.reset()
        with page:  # the first file may redraw the screen
            for name, content in files:
                if (result := take(name, content)) is not None:
                    await result

    def refused() -> None:
        kinds = f" of the type {accept.replace(',', ' or ')}" if accept else ""
        tell(f"A file was NOT taken. Choose files{kinds}, of up to {limits.TABLE_BYTES / 1e6:g} MB together.", "fault")

    page = ui.context.client.content
    uploader = ui.upload(
        label=label, multiple=multiple, auto_upload=True, max_total_size=limits.TABLE_BYTES, on_multi_upload=received
    )
    uploader.on_rejected(refused).props("flat").classes("drop").props.update({"accept": accept} if accept else {})
    with uploader.add_slot("header"), ui.button(label, icon="upload_file").props("flat no-caps") as pick:
        ui.element("q-uploader-add-trigger")  # which only the mouse can reach
    by_keyboard = f"event => event.target.matches('input') || runMethod({uploader.id}, 'pickFiles', [])"
    pick.on("click", js_handler=by_keyboard)


def ask(question: str, label: str, verb: str, take: Callable[[str], Any], value: str = "", *, lines: int = 1) -> None:
    """A dialog for one text."""

    def accept() -> Any:
        if not (field.value or "").strip():
            field.props("error error-message='Fill this in first.'")
            return None
        dialog.close()
        return take(field.value)

    with ui.context.client.content, ui.dialog() as dialog, box("card", "dialog"):
        heading(question)
        field = ui.input(label, value=value) if lines == 1 else ui.textarea(label, value=value).props(f"rows={lines}")
        field.props("outlined autofocus stack-label")
        if lines == 1:
            field.on("keydown.enter.prevent", accept)
        with box("buttons"):
            button("Cancel", dialog.close)
            main_button(verb, accept)
    dialog.on("hide", dialog.delete)
    dialog.open()


def tell(text: str, tone: Tone = "hint") -> None:
    colour = {"fault": "negative", "caution": "warning"}.get(tone, "grey-9")
    with ui.context.client.content:
        ui.notify(text, color=colour, icon=_ICONS[tone], timeout=8000, multi_line=True)
