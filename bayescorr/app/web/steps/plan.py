"""Plan: where the readings lie, and where the zones are."""

from functools import partial

from nicegui import events, ui

from bayescorr.app.jobs.workspace import forms, tables
from bayescorr.app.jobs.workspace.background import Task
from bayescorr.app.jobs.workspace.forms import Field
from bayescorr.app.jobs.workspace.views import Plan
from bayescorr.app.web import parts
from bayescorr.app.web.screen import Screen
from bayescorr.app.web.slab_picture import SlabPicture

_PLACING = (
    Field(("left",), "Left edge, x (m)"),
    Field(("bottom",), "Bottom, y (m)"),
    Field(("width",), "Covers a width of (m)"),
)
_IMAGES = (b"\x89PNG", b"\xff\xd8\xff")


class PlanScreen(Screen[Plan]):
    step, question = "plan", "Where were the readings taken?"
    _survey = 0
    _picture: SlabPicture | None = None

    def draw(self) -> None:
        self.next_button("run")
        with parts.box("split", "narrow-right"):
            with parts.box("stack") as self._answer:
                parts.waiting()
            with parts.box("stack"):
                self._slab_form()
                if self.model.get("slab"):
                    self._zone_form()
                    self._drawing_form()

    def _slab_form(self) -> None:
        with parts.box("card"):
            parts.heading("The slab")
            has_an_outline = bool(self.model.get("slab", "outline"))
            with parts.box("form", "pairs"):
                self.fields(forms.OF_A_SLAB[2:] if has_an_outline else forms.OF_A_SLAB)
            if has_an_outline:
                self.field(Field(("slab", "outline"), "Corners, x, y; x, y (m)", "corners"))
            self._shape = parts.button("Draw another shape", partial(self._start_drawing, None), "polyline")
            self._shape.visible = self._has_a_slab = bool(self.model.get("slab"))
        self._others = parts.box("stack")

    def _zone_form(self) -> None:
        with parts.box("card"):
            parts.heading("Zones")
            for name in self.model.names("zones"):
                is_the_rest = self.model.get("zones", name, "default")
                with parts.box("line"):
                    blank = "the rest of the slab" if is_the_rest else "x, y; x, y; x, y"
                    self.field(Field(("zones", name, "outline"), f"Corners of {name}", "corners", blank=blank))
                    parts.icon_button("polyline", f"Draw {name}", partial(self._start_drawing, name))
            ask = partial(parts.ask, "What is the zone called?", "Name", "Draw", self._start_drawing)
            parts.button("Draw a new zone", ask, "add")

    def _drawing_form(self) -> None:
        with parts.box("card"):
            parts.heading("Your own drawing")
            parts.upload("Drop an image of it, or choose one", self._add_drawing, ".png,.jpg,.jpeg")
            if self.settings.get("drawing", "file"):
                with parts.box("form", "pairs"):
                    self.fields(_PLACING, "drawing", file=self.settings)
                parts.button("Remove the drawing", partial(self.edit, {("drawing",): None}, self.settings))

    def _add_drawing(self, name: str, content: bytes) -> None:
        if not content.startswith(_IMAGES):
            return parts.tell(f"{name} is no PNG or JPEG image. Export the drawing as one of those.", "fault")
        if file := self.add_file(name, content):
            self.edit({("drawing", "file"): file}, self.settings)

    def look(self) -> Task[Plan]:
        return self.quickly(tables.plan)

    def present(self, view: Plan) -> None:
        if not self._has_a_slab and view.outline:  # without redrawing the field that is being typed in
            self._shape.visible = self._has_a_slab = True
            with self._others:
                self._zone_form()
                self._drawing_form()
        elsewhere, self._picture = self.at_their_fields(view.problems), None
        with self._answer.clear():
            for each in elsewhere:
                parts.notice(each.message, "fault")
            if not view.outline:
                parts.empty(
                    "A plan is for a deck or a floor whose readings have an x and a y, and it gives you a map. "
                    "Give the slab's length and width to start one. Other structures need none.",
                    self.link_to("run"),
                )
                return
            with parts.box("card"):
                self._above = parts.box("title-row")
                zones = [{"name": name, "corners": corners} for name, corners in view.zones.items()]
                self._picture = SlabPicture(
                    "The slab's plan", outline=view.outline, zones=zones, drawing=self._drawing(view)
                )
                self._picture.on("corner", self._add_corner)
                self._offer_surveys(view)
            parts.warnings(view.warnings)

    def _drawing(self, view: Plan) -> dict[str, object] | None:
        """Until it is placed, it covers the slab's length."""
        if not isinstance(file := self.settings.get("drawing", "file"), str):
            return None
        (left, bottom), right = map(min, zip(*view.outline, strict=True)), max(x for x, _ in view.outline)
        place: dict[str, object] = {"left": left, "bottom": bottom, "width": right - left}
        given = {key: self.settings.get("drawing", key) for key in place}
        place |= {
            key: each for key, each in given.items() if isinstance(each, int | float) and (each > 0 or key != "width")
        }
        return place | {"address": self.desk.file_address(self.job, file)}

    def _offer_surveys(self, view: Plan) -> None:
        def show(number: int) -> None:
            assert self._picture is not None
            self._survey, self._picture.props["survey"] = number, view.surveys[number].model_dump()

        with self._above:
            if not view.surveys:
                parts.quiet("No reading has a place on it yet. Add tables with the columns x and y under Data.")
                return
            show(min(self._survey, len(view.surveys) - 1))
            names = dict(enumerate(each.name for each in view.surveys))
            toggle = ui.toggle(names, value=self._survey, on_change=lambda event: show(event.value))
            toggle.props('no-caps unelevated aria-label="Survey"')

    def _start_drawing(self, zone: str | None) -> None:
        if self._picture is None:
            return parts.tell("Mend the slab's size first.", "caution")
        self._picture.props["draft"], zone = [], zone and zone.strip()
        with self._above.clear():
            ui.label(f"Click each corner of {zone or 'the slab'} in turn.").classes("heading-2 grow")
            parts.button("Cancel", self.look_again)
            parts.main_button("Finish", partial(self._finish, zone))

    def _add_corner(self, event: events.GenericEventArguments) -> None:
        assert self._picture is not None
        corners, corner = self._picture.props["draft"], [float(each) for each in event.args]
        if corner not in corners:
            self._picture.props["draft"] = [*corners, corner]

    def _finish(self, zone: str | None) -> None:
        assert self._picture is not None
        if len(corners := [list(each) for each in self._picture.props["draft"]]) < 3:
            return parts.tell("Click at least three corners.", "caution")
        self.edit(forms.new_outline(self.model, zone, corners))
