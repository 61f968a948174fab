"""Writing what `[learnt]` holds into a model's priors, and taking it out again.

It is written out while a file is read, so a stored posterior holds the priors themselves.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from bayescorr._support.wording import in_a_sentence
from bayescorr.inputs.model_file.catalogue import CATALOGUE
from bayescorr.inputs.model_file.height_table import with_height_priors
from bayescorr.model import schema
from bayescorr.model.deterioration import height
from bayescorr.model.learnt import NOT_STATED, PUBLISHED, SEVERAL, Learnt, group_of, moved, split
from bayescorr.model.library import is_built_in, written_out

Document = dict[str, Any]
KEY = "learnt"
# What an override may start with, if it bears on which priors are learnt.
BEARING = (KEY, "variables", "zones", "height", "exposure", "concrete", "reinforcement")
# The site factor is measured against these, so it means something else beside others.
_GOES_WITH = {"site_factor": ("reference_diffusion", "environment_factor", "age_exponent")}


def rests_on(variable: str) -> tuple[str, ...]:
    """The variables whose priors must be the same as in the stock, for what it taught of this one to hold."""
    return variable, *_GOES_WITH.get(variable, ())


def depends_on_height(variable: str) -> bool:
    return variable in CATALOGUE and CATALOGUE[variable].part in ("chloride", height.PART)


def own_digest(variable: str, entry: Any) -> str | None:
    """None for a prior that is built in, or comes from the short form."""
    if entry is None or entry is False:
        return None
    entry = written_out(variable, entry)
    entry = entry.get(PUBLISHED, entry) if isinstance(entry, dict) else entry
    if is_built_in(variable, entry):
        return None
    return _digest({key: each for key, each in entry.items() if key != "source"} if isinstance(entry, dict) else entry)


def scatter_digest(parameter: str, entry: Any) -> str | None:
    """Of a scatter's published prior. That within a zone is not that of a whole structure, nor moved by as much."""
    key = split(parameter)[1]
    return _digest(entry.get(PUBLISHED, entry).get(key)) if key in ("sd", "cov") else None


def _digest(stated: Any) -> str:
    return hashlib.sha256(json.dumps(stated, sort_keys=True).encode()).hexdigest()[:10]


def _tables(document: Mapping[str, Any]) -> Iterator[tuple[str | None, dict[str, Any]]]:
    """The common variables, and those of each zone."""
    zones = document["zones"] if isinstance(document.get("zones"), dict) else {}
    for zone, table in ((None, document), *zones.items()):
        if isinstance(table, dict) and isinstance(table.get("variables"), dict):
            yield zone, table["variables"]


def unlearn(document: Document) -> None:
    for _, entries in _tables(document):
        entries |= {name: each[PUBLISHED] for name, each in entries.items() if _is_learnt(each)}


def _is_learnt(entry: Any) -> bool:
    return isinstance(entry, dict) and PUBLISHED in entry


def learn_into(document: Document) -> list[str]:
    """Into a document that is otherwise sound. Gives the warnings."""
    learnt = schema.validate(Learnt, document[KEY], KEY)
    document |= with_height_priors(document)
    has_heights = any(each.get("height") for each in (document, *(document.get("zones") or {}).values()) if each)
    common, kept, taken_otherwise = dict(document["variables"]), list[str](), False
    unseen: dict[str, None] = {}
    for zone, entries in _tables(document):
        before = common | entries
        for parameter, taught in learnt.parameters.items():
            variable, key = split(parameter)
            entry = written_out(variable, entries.get(variable))
            if not isinstance(entry, dict) or not (group := taught.group(*group_of(document, zone))):
                continue
            if depends_on_height(variable) and has_heights != learnt.by_height:
                taken_otherwise = True
            elif others := [
                each for each in rests_on(variable) if own_digest(each, before.get(each)) != learnt.own.get(each)
            ]:
                kept += others
            elif scatter_digest(parameter, entry) != learnt.own.get(parameter):
                continue
            elif isinstance(table := entry.get(key) if key else entry, dict) and "dist" in table:
                named = zip((group.binder, group.exposure), group_of(document, zone), strict=True)
                unseen |= {own: None for known, own in named if known is None and own not in (NOT_STATED, SEVERAL)}
                changed = {key: moved(table, group)} if key else moved(table, group)
                published = entry.get(PUBLISHED, entry)
                source = f"{entry.get('source', '')}. {taught.source}".removeprefix(". ")
                source = entry["source"] if taught.source in entry.get("source", "") else source
                entries[variable] = (entry if key else {}) | changed | {"source": source, PUBLISHED: published}
    return list(_warnings(list(dict.fromkeys(kept)), taken_otherwise, learnt, list(unseen)))


def _warnings(kept: list[str], taken_otherwise: bool, learnt: Learnt, unseen: list[str]) -> Iterator[str]:
    if unseen:
        yield f"Nothing was learnt from {' or '.join(unseen)}, so these priors carry over what other structures showed."
    if kept:
        names = in_a_sentence([f"variables.{each}" for each in kept])
        yield f"{names} differs from the stock's, so nothing learnt is used for it. Remove it to use that."
    if taken_otherwise:
        had, fix = ("with", "Keep [height]") if learnt.by_height else ("without", "Remove [height]")
        yield f"The stock's chloride was learnt {had} heights, so it is not used here. {fix} to use it."
