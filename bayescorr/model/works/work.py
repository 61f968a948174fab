"""What every type of works must be able to say."""

import copy
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar

from pydantic import Field

from bayescorr._support.errors import InputError, choices
from bayescorr.model.quantities import Quantities, Quantity
from bayescorr.model.schema import Outline, Table
from bayescorr.model.variables import Values, Variables
from bayescorr.physics.arrays import Array

Entry = dict[str, Any]  # a table of a model file
PART = "repair"  # of the model, that their variables belong to
EFFECT = Quantity(PART, highest=1, form="random")
LIFE = Quantity(PART, "years", lowest=0.5, form="random")
# Kinds of reading, by what they show.
OF_INGRESS, OF_DAMAGE = ("chloride", "carbonation"), ("half-cell", "visual", "delamination", "section-loss")


@dataclass(frozen=True)
class Layer:
    """New concrete on top of what is left. In mm."""

    thickness: Array
    milled: float  # off the original concrete
    concrete: Values


@dataclass(frozen=True)
class Effect:
    """What works do to each spot while they last. A spot that they do not reach has a life of 0."""

    start: int
    life: Array
    renew: bool = False  # laid again whenever its life ends
    keeps_out: Mapping[str, Array] = field(default_factory=dict)  # the share of "chloride" and of "carbonation"
    slows: Array | None = None  # the share by which the corrosion rate falls
    layer: Layer | None = None


class Work(Table):
    """A subclass's fields are its keys under `[[repairs]]`."""

    type: str
    age: Annotated[int, Field(ge=1)]
    zones: Annotated[list[str], Field(min_length=1)] | None = None  # all, unless they are named
    outline: Outline | None = None  # on a slab

    name: ClassVar[str]  # its `type`
    words: ClassVar[str]  # as in "the structure gets ..."
    quantities: ClassVar[Quantities] = {}  # its keys that may be distributions
    priors: ClassVar[Mapping[str, Mapping[str, Entry]]] = {}  # by key and name. A key's first is its default
    renews_the_surface: ClassVar[bool] = False  # so that earlier works end with it
    spoils: ClassVar[Mapping[str, str]] = {}  # the kinds of reading that cannot be used after it, and why

    @classmethod
    def written_out(cls, entry: Entry, original: Entry) -> Entry:
        """With its defaults and named priors spelt out. `original` has the entries of the structure's variables."""
        entry = dict(entry)
        for key, named in cls.priors.items():
            if isinstance(name := entry.get(key, next(iter(named))), str):
                if name not in named:
                    raise InputError(f'{key} = "{name[:60]}" names no prior of {cls.words}. {choices(name, named)}')
                entry[key] = copy.deepcopy(named[name])
        return entry

    @property
    def needs_corrosion(self) -> bool:
        """Whether it depends on the corrosion rate and the bar's diameter."""
        return False

    def concrete_entries(self, original: Variables) -> Entry:
        """The priors in which its new concrete differs from the original."""
        return {}

    def check(self, variables: Variables) -> Iterator[str]:
        """Refuse what is impossible, and give warnings about what is doubtful."""
        return iter(())

    def acts(self, own: Values, original: Values) -> Effect | None:
        """`own` has the values of its quantities, and of its concrete."""
        return None

    def mends_at(self, horizon: int) -> list[int]:
        """The ages at which it replaces damaged spots, which then stay sound for its `life`."""
        return []

    def picks(self, is_corroding: Array, is_cracked: Callable[[], Array]) -> Array:
        """The spots that it replaces then."""
        raise NotImplementedError

    def area_for(self, share: Array) -> Array:
        """The share of the surface that is worked on, where it is meant for this `share`."""
        return share
