"""The columns that a table of one kind of reading has."""

import re
from dataclasses import dataclass

from bayescorr.inputs.files.cells import folded
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.values.records import Reading

WHERE = ("core", "area", "x", "y", "age", "date")
SUMMARY = ("sd", "n", "mean")
STEEL = ("section", "bar")
CRACKS = ("crack_width", "cracked")
IN_METRES = ("x", "height")  # other lengths are in mm
DEPTHS = ("depth_from", "depth_to", "depth")


@dataclass(frozen=True)
class Form:
    kind: str
    needed: str  # its columns in words, for an error
    headers: tuple[str, ...] = ()  # patterns for its readings' header, surest first, unless the vocabulary has them
    more: tuple[str, ...] = ()  # meanings besides where and when, such as `SUMMARY`
    needs_age: bool = True
    alias: str = ""  # what users call its readings' column, if not by the kind
    not_alone: tuple[str, ...] = ()  # headers that mean it only with a unit
    record: type[Reading] = Reading  # of one reading
    has_zones: bool = False  # the model has; otherwise a column called "zone" is a test area
    has_heights: bool = False  # the model has `[height]`, and it bears on these readings

    @property
    def meanings(self) -> tuple[str, ...]:
        zone, height = ["zone"] if self.has_zones else [], ["height"] if self.has_heights else []
        return *zone, *WHERE, *height, *self.more, self.kind

    @property
    def has_depths(self) -> bool:
        """Whether its readings are the slices of cores."""
        return "depth" in self.more

    def rank(self, header: str, meaning: str) -> int | None:
        """How surely `header` has this meaning, from 0 for the surest; None if it has not."""
        if meaning != self.kind or not self.headers:
            return vocabulary.rank(header, meaning)
        if folded(header) in self.not_alone:
            return None
        words = vocabulary.without_its_unit(header)
        return next((index for index, pattern in enumerate(self.headers) if re.fullmatch(pattern, words)), None)

    def is_named_by(self, text: str) -> bool:
        """A column called "depth" may hold any kind of depth, so it names none."""
        return self.rank(text, self.kind) is not None and vocabulary.rank(text, "depth") is None
