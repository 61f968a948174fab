"""What every step's screen does: saving edits, noticing other people's, and showing what the workers find."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, ClassVar, Generic, TypeVar

from nicegui import background_tasks, ui

from bayescorr._support.errors import BayescorrError, InputError, Problem
from bayescorr.app.jobs.workspace.background import Task
from bayescorr.app.jobs.workspace.editing import Changes, Conflict, EditedFile, Key, key_text
from bayescorr.app.jobs.workspace.forms import Field
from bayescorr.app.jobs.workspace.job import MODEL, SETTINGS, Job
from bayescorr.app.jobs.workspace.reading import files_digest
from bayescorr.app.web import parts
from bayescorr.app.web.desk import Desk, address_of
from bayescorr.app.web.fields import Control
from bayescorr.app.web.progress import ProgressPanel
from bayescorr.app.web.text_editor import TextEditor

View = TypeVar("View")
T = TypeVar("T")


class Screen(ABC, Generic[View]):
    """`draw` lays out its forms at once. `present` fills in what `look` has found, and again after each edit."""

    step: ClassVar[str]
    question: ClassVar[str]

    def __init__(self, desk: Desk, job: Job) -> None:
        self.desk, self.job = desk, job
        self.model, self.settings = job.edited(MODEL), job.edited(SETTINGS)
        self.files = [self.model, self.settings]
        self.controls: list[Control] = []
        self.is_settled = False  # no calculation was changing the files while the view was made
        self._looking: Task[View] | None = None
        self._named: tuple[object, str | None] | None = None

    @abstractmethod
    def draw(self) -> None: ...

    @abstractmethod
    def look(self) -> Task[View]: ...

    @abstractmethod
    def present(self, view: View) -> None: ...

    def show(self) -> None:
        with parts.box("title-row"):
            parts.heading(self.question, 1)
            self.actions = parts.box("buttons")
        self._progress = ProgressPanel(self.desk, self.job, self.step, self.actions, when_done=self.look_again)
        self._failure = parts.box("stack")
        self._body = parts.box("stack")
        self.redraw()
        ui.timer(1, self._watch, immediate=False)
        ui.timer(3, self._watch_what_it_names)

    def redraw(self) -> None:
        self.controls.clear()
        self.actions.clear()
        with self._body.clear():
            self.draw()
        self.look_again()

    # What the workers find.

    def quickly(self, function: Callable[..., T], *arguments: Any) -> Task[T]:
        return self.desk.quick.submit(self.job.folder, function, *arguments)

    async def answer(self, function: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.wrap_future(self.quickly(function, *arguments).future)

    def calculate(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.desk.calculate(self.job, self.step, function, *arguments)
        self._progress.update()

    def look_again(self) -> None:
        if self._looking:
            self._looking.future.cancel()  # unless it has begun
        self._signature, self._looking = self.job.signature(), self.look()
        self._body.props("aria-busy=true")
        background_tasks.create(self._presented(self._looking, is_settled=not self.desk.is_busy(self.job)))

    async def _presented(self, task: Task[View], *, is_settled: bool) -> None:
        await asyncio.wait([found := asyncio.wrap_future(task.future)])
        error = None if found.cancelled() else found.exception()
        if task is not self._looking or self._body.is_deleted:
            return
        self.is_settled = is_settled and not self.desk.is_busy(self.job)
        self._body.props("aria-busy=false")
        with self._failure.clear():
            if error:
                parts.notice(str(error), "fault")
                parts.button("Try again", self.look_again, "refresh")
        if not error:
            with self._body:
                self.present(found.result())

    # Edits.

    def field(self, field: Field, file: EditedFile | None = None, *, redraws: bool = False) -> Control:
        def save(key: Key, value: Any) -> None:
            self.edit({key: value}, file, redraws=redraws)

        return self.control(field, save, file)

    def control(self, field: Field, save: Callable[[Key, Any], Any], file: EditedFile | None = None) -> Control:
        self.controls.append(Control(file or self.model, field, save))
        return self.controls[-1]

    def fields(self, fields: Iterable[Field], *under: str | int, file: EditedFile | None = None) -> None:
        for each in fields:
            self.field(each.under(*under), file)

    def edit(self, changes: Changes, file: EditedFile | None = None, *, redraws: bool = True) -> None:
        self.save(lambda: (file or self.model).change(changes), redraws=redraws)

    def save(self, write: Callable[[], Any], *, redraws: bool) -> None:
        try:
            write()
        except Conflict as error:
            return self._take_the_other_version(f"{error} The page now shows that version.")
        except InputError as error:
            parts.tell(f"Not saved. {error}", "fault")
            redraws = True
        self.redraw() if redraws else self.look_again()

    def add_file(self, name: str, content: bytes) -> str | None:
        try:
            return self.job.add_file(name, content)
        except BayescorrError as error:
            parts.tell(str(error), "fault")
            return None

    def _watch(self) -> None:
        if not self.job.exists:
            parts.tell("This job was renamed or deleted elsewhere.", "caution")
            return ui.navigate.to("/")
        if self.job.signature() == self._signature:
            return
        try:
            changed = [each.path.name for each in self.files if each.is_outdated]
        except InputError:  # as while another program writes it
            return
        if changed:
            self._take_the_other_version(f"{changed[0]} was changed in another tab or program. This is that version.")
        elif not self.desk.is_busy(self.job):
            self.look_again()

    async def _watch_what_it_names(self) -> None:
        """The model's tables, and the models that it extends, may lie anywhere in the served folder."""
        signature = self._signature
        with suppress(BayescorrError):
            before, self._named = self._named, (signature, await self.answer(files_digest))
            if before and before[0] == signature == self._signature and before != self._named:
                self.look_again()

    def _take_the_other_version(self, message: str) -> None:
        parts.tell(message, "caution")
        if self.job.exists:
            for each in self.files:
                each.reload()
            self.redraw()

    # Words that several screens need.

    def at_their_fields(self, problems: Sequence[Problem]) -> list[Problem]:
        """Show each at its field. Gives those that have none."""
        self.controls = [each for each in self.controls if not each.element.is_deleted]
        by_key = {key_text(each.field.key): each for each in self.controls if each.field.type != "tick"}
        texts = {each.key: f"{each.cause} {each.advice}" for each in problems}
        for key, control in by_key.items():
            control.show_fault(texts.get(key, ""))
        return [each for each in problems if each.key not in by_key]

    def show_problems(self, problems: Sequence[Problem], editor: TextEditor | None) -> None:
        """At their lines or at their fields, and the rest where this is called."""
        if editor:
            return editor.show(problems)
        for each in self.at_their_fields(problems):
            parts.notice(each.message, "fault")

    def link_to(self, step: str) -> tuple[str, str]:
        return f"Go to {step.capitalize()}", address_of(self.job, step)

    def next_button(self, step: str) -> None:
        with self.actions:
            parts.main_button(f"Next: {step.capitalize()}", lambda: ui.navigate.to(address_of(self.job, step)))

    def outdated(self, what: str) -> None:
        with parts.notice(f"{what} older than the input: the structure or its readings have changed since.", "fault"):
            ui.link("Run again", address_of(self.job, "run"))
