"""A slab's plan, to scale: its surveys, its zones and the user's drawing, or its map with a slider for the year."""

from typing import Any

from nicegui import ui


class SlabPicture(ui.element, component="slab_picture.js"):
    """It has its props described in its script. A click while `draft` is a list gives the event "corner"."""

    def __init__(self, label: str, **props: Any) -> None:
        super().__init__()
        self.props.update({"label": label, **props})
