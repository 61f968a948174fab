"""`learn`: the priors that a stock's assessed structures give its others."""

import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bayescorr._support import defaults, limits
from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike, check_writable, write_files
from bayescorr._support.notebook import html_table
from bayescorr._support.progress import Listener, step, with_listener
from bayescorr._support.toml_text import to_toml
from bayescorr._support.wording import capital, counted, figures, listed
from bayescorr.analysis.stock.learning import Learning, Odd, learn_from
from bayescorr.analysis.stock.lessons import Teacher, teacher
from bayescorr.analysis.stock.stock import Stock, load_stock
from bayescorr.inference.posterior.posterior import load_posterior
from bayescorr.inputs.model_file.catalogue import unit_of
from bayescorr.inputs.model_file.learnt_priors import KEY
from bayescorr.inputs.model_file.loading import flattened, load_model
from bayescorr.model.learnt import NOT_STATED, SEVERAL
from bayescorr.model.realisations import scalar_priors
from bayescorr.model.words import in_words

_HEAD = """\
# Priors that `bayescorr learn` found for a further structure of this stock. Use them with: extends = "{name}"
# Each prior under [learnt] is the published one for that structure, moved by `shift` of its standard deviations and
# made `width` times as wide. `bayescorr check` prints the result. A group without a binder or an exposure is for those
# that the stock lacks. The digests under [learnt.readings] keep a structure's own readings from counting twice.
"""
_RANGE = np.array([-1.645, 1.645])


@dataclass(frozen=True, repr=False)
class LearntPriors:
    """The result of `learn`. `text` is the model file, and `parameters` has the 90 % ranges for the usual `group`."""

    text: str
    structures: Sequence[str]
    group: Mapping[str, str]
    parameters: Mapping[str, Mapping[str, Any]]
    odd: Sequence[Odd]
    warnings: tuple[str, ...]

    @property
    def headline(self) -> str:
        stated = [each for each in self.group.values() if each not in (NOT_STATED, SEVERAL)]
        group = f" of {', '.join(stated)}" if stated else ""
        return (
            f"Learnt from {counted(len(self.structures), 'structure')}. The 90 % ranges are for a further one{group}."
        )

    def table(self) -> list[list[str]]:
        """Without the bends in the change with height, which mean little on their own."""
        rows = [["", "Structures", "Published", "Learnt", "Unit"]]
        for name, each in ((name, each) for name, each in self.parameters.items() if "_bump" not in name):
            spans = (" to ".join(figures(end, 2) for end in each[key]) for key in ("published", "learnt"))
            rows.append([capital(in_words(name)), str(each["structures"]), *spans, each["unit"]])
        return rows

    def to_dict(self) -> dict[str, Any]:
        """What `learn --json` prints."""
        found = {key: each for key, each in asdict(self).items() if key != "text"}
        return dict(json.loads(json.dumps({"format": 1, **found})))

    def _repr_html_(self) -> str:
        return html_table(self.headline, self.table(), self.warnings)

    def __repr__(self) -> str:
        return f"LearntPriors({counted(len(self.structures), 'structure')})"


@with_listener
def learn(
    stock: PathLike, path: PathLike | None = None, *, seed: int = defaults.SEED, listener: Listener | None = None
) -> LearntPriors:
    """Learn, from the stock that `portfolio` has assessed, the priors for its other structures.

    With a `path`, they are written there as a model file, which another takes with `extends`.
    """
    seed = limits.seed(seed)
    if path is not None:
        _check_not_a_model_of_the_users(Path(path))
        check_writable(Path(path))
    assessed = load_stock(stock)
    with step("", 2):
        teachers = list(_teachers(assessed))
        if not teachers:
            raise InputError(
                f"No structure in {stock} has been updated with readings, so there is nothing to learn from."
            )
        with step("", share=1):
            found = learn_from(teachers, "/".join(assessed.folder.resolve().parts[-2:]), seed, assessed.models)
    text = _HEAD.format(name=Path(path or "priors.toml").name) + to_toml(found.document)
    failed = [each.name for each in assessed.structures if each.failure]
    left_out = [f"{listed(failed)} could not be assessed, and teaches nothing. The ranking says why."] if failed else []
    group = dict(zip(("binder", "exposure"), found.usual_group, strict=True))
    result = LearntPriors(text, found.structures, group, _ranges(text, found), found.odd, (*found.warnings, *left_out))
    if path is not None:
        write_files(Path(path).parent, {Path(path).name: text})
    return result


def _check_not_a_model_of_the_users(path: Path) -> None:
    if path.is_file() and path.stat().st_size and f"[{KEY}".encode() not in path.read_bytes():
        raise InputError(f"{path} is there already, and was not written by `learn`. Choose another name after -o.")


def _teachers(stock: Stock) -> Iterator[Teacher]:
    """Readings that two structures share count once."""
    updated, seen = [each for each in stock.structures if each.folder], set()
    with step("Reading the posteriors", len(updated), share=1) as advance:
        for structure in updated:
            posterior = load_posterior(stock.posterior_file(structure))
            readings = tuple((each.kind, each.age, each.value) for each in posterior.inspection.readings)
            if hash(readings) not in seen:
                yield teacher(structure.name, posterior)
            seen.add(hash(readings))
            advance(1)


def _ranges(text: str, found: Learning) -> dict[str, dict[str, Any]]:
    """From the file itself, as a model that extends it will have them."""
    stated = zip(("concrete.binder", "exposure"), found.usual_group, strict=True)
    in_the_file = dict(flattened(found.document))
    keys = {key: each for key, each in stated if each not in (NOT_STATED, SEVERAL) and key not in in_the_file}
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "priors.toml")).write_text(text, encoding="utf-8")
        learnt = load_model(path, overrides=keys)
    published = load_model(learnt, overrides={KEY: False})
    before, after = (scalar_priors(each, list(each.variables)) for each in (published, learnt))
    return {
        name: {
            "structures": count,
            "published": before[name].from_normal(_RANGE).tolist(),
            "learnt": after[name].from_normal(_RANGE).tolist(),
            "unit": unit_of(learnt, name),
        }
        for name, count in found.counts.items()
        if name in after
    }
