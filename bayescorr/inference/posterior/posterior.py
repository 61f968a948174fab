"""The posterior: draws, with the model and the readings that they came from."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayescorr._support import arviz_statistics
from bayescorr._support.errors import InputError
from bayescorr._support.files import PathLike, write_files
from bayescorr._support.notebook import html_table
from bayescorr._support.wording import figures
from bayescorr.inference.maps.staging import first_stage
from bayescorr.inference.posterior import storage
from bayescorr.inference.posterior.map_group import mapped_draws
from bayescorr.inference.posterior.pooling import pool
from bayescorr.inference.posterior.zone_groups import groups_of_zone
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.inputs.model_file.building import build_model
from bayescorr.inputs.values.records import Reading
from bayescorr.model.draws import Draws
from bayescorr.model.fields import Site
from bayescorr.model.structure import Model

_FEW_CELLS = 100


@dataclass(frozen=True, repr=False, eq=False)
class Posterior:
    """The result of `update` and `load_posterior`."""

    model: Model
    inspection: Inspection
    groups: Mapping[str, xr.Dataset]
    parameters: tuple[str, ...]  # the learnt quantities that take one value for the structure
    sites: Mapping[str, tuple[Site, ...]]  # where each learnt field was sampled
    seed: int
    versions: Mapping[str, str]
    failures: tuple[str, ...] = ()  # the convergence checks that failed
    warnings: tuple[str, ...] = ()  # what the other checks found
    checked: str = ""  # the fingerprint of the draws that those checks saw
    _whole: "Posterior | None" = None  # if this is one of its zones

    @property
    def converged(self) -> bool:
        if self._whole:
            return self._whole.converged
        return not self.failures and self.checked == self.fingerprint()

    @property
    def has_tail_chains(self) -> bool:
        return "tail" in self.groups

    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for group in ("posterior", "sample_stats"):
            for name in sorted(map(str, self.groups[group].data_vars)):
                digest.update(self.groups[group][name].to_numpy().astype("<f8").tobytes())
        return digest.hexdigest()

    def draws(self) -> Draws:
        """All draws, those of the tail chains too, with their weights. Of a surveyed slab, those of its map."""
        return self._draws

    @cached_property
    def _draws(self) -> Draws:
        pooled = pool(self.groups, self.parameters, self.sites)
        return mapped_draws(pooled, self.groups["map"]) if "map" in self.groups else pooled

    def forecast_draws(self, model: Model) -> Draws:
        """With cells, if `model` is a slab that has too many of them to follow together."""
        is_located = any(site.positions for sites in self.sites.values() for site in sites)
        is_large = model.slab is not None and math.prod(model.slab.cells) > _FEW_CELLS
        is_outlined = any(each.outline for each in model.timeline)
        return self.cell_draws(model) if is_located and (is_large or is_outlined) else self.draws()

    def cell_draws(self, model: Model) -> Draws:
        """Of the slab in `model`, which is this posterior's with any overrides."""
        from bayescorr.inference.maps.cell_draws import with_cells

        if self.draws().cells:
            return self.draws()
        if (key := str(model.to_dict())) not in self._cells:
            self._cells[key] = with_cells(model, self.draws(), self.seed)
        return self._cells[key]

    @cached_property
    def _cells(self) -> dict[str, Draws]:
        return {}

    @cached_property
    def as_sampled(self) -> "Posterior":
        """Of a surveyed slab, its first stage: what the checks of the sampler and of the fit are about."""
        if "map" not in self.groups:
            return self
        groups = {name: group for name, group in self.groups.items() if name != "map"}
        return replace(self, inspection=first_stage(self.model, self.inspection), groups=groups)

    def is_finite(self) -> bool:
        with np.errstate(all="ignore"):
            draws = self.draws()
        arrays = draws.weight, *draws.parameters.values(), *draws.fields.values(), *draws.shared.values()
        arrays += tuple(draws.cells.values())
        return all(np.isfinite(values).all() for values in arrays)

    def in_zone(self, name: str) -> "Posterior":
        """What holds for one zone, under the names that its own model uses. It is for reading, not for saving."""
        model, inspection = self.model.in_zone(name), self.inspection.only(name)
        assert model.zone is not None
        local = model.zone.local_name
        return replace(
            self,
            _whole=self,
            model=model,
            inspection=inspection,
            groups=groups_of_zone(self.groups, model.zone, inspection),
            parameters=tuple(filter(None, map(local, self.parameters))),
            sites={own: sites for joint, sites in self.sites.items() if (own := local(joint))},
        )

    def parts(self) -> list["Posterior"]:
        """One for each zone or, without zones, this one."""
        return [self.in_zone(name) for name in self.model.zones] or [self]

    def observed(self, kind: str) -> list[Reading]:
        """The used readings of one kind, in the order of the predictive groups."""
        readings = [reading for reading in self.inspection.readings if reading.kind == kind]
        return [readings[number] for number in self.groups["observed_data"][f"{kind}_reading"].to_numpy()]

    def save(self, path: PathLike) -> None:
        """Write the posterior file, replacing an earlier one only once it is complete."""
        write_files(Path(path).parent, {Path(path).name: self.to_bytes()})

    def to_bytes(self) -> bytes:
        """The content of the posterior file."""
        return storage.to_bytes(storage.as_tree(self.groups, self._contents()))

    def to_arviz(self) -> Any:
        """The groups as ArviZ data: a `DataTree` for ArviZ 1, `InferenceData` before that."""
        return arviz_statistics.inference_data(storage.as_tree(self.groups, self._contents()))

    def to_dataframe(self) -> pd.DataFrame:
        """The learnt parameters, one row for each draw."""
        return self.groups["posterior"][[*self.parameters, "chain", "draw"]].to_dataframe()

    def _contents(self) -> dict[str, Any]:
        return {
            "model": self.model.to_dict(),
            "inspection": self.inspection.to_dict(),
            "parameters": self.parameters,
            "sites": {name: [_stored(site) for site in sites] for name, sites in self.sites.items()},
            "seed": self.seed,
            "versions": dict(self.versions),
            "checks": {"failures": self.failures, "warnings": self.warnings, "checked": self.checked},
        }

    def _repr_html_(self) -> str:
        draws = self.groups["posterior"]
        rows = [
            [name, figures(float(draws[name].mean())), figures(float(draws[name].std()), 2)] for name in self.parameters
        ]
        return html_table(repr(self), [["Parameter", "Mean", "sd"], *rows], [*self.failures, *self.warnings])

    def __repr__(self) -> str:
        sizes = self.groups["posterior"].sizes
        state = "converged" if self.converged else "NOT converged"
        return f"Posterior({self.model.name!r}, {sizes['chain']} chains of {sizes['draw']} draws, {state})"


def _stored(site: Site) -> dict[str, Any]:
    return asdict(site) | {
        "positions": [[at.real, at.imag] if isinstance(at, complex) else at for at in site.positions]
    }


def load_posterior(path: PathLike) -> Posterior:
    """Open a file that `update` wrote. It needs no other file."""
    groups, contents = storage.read(Path(path))
    try:
        sites = {
            name: tuple(
                Site(
                    **site
                    | {"positions": tuple(complex(*at) if isinstance(at, list) else at for at in site["positions"])}
                )
                for site in records
            )
            for name, records in contents["sites"].items()
        }
        checks = contents["checks"]
        posterior = Posterior(
            build_model(contents["model"]),
            Inspection.from_dict(contents["inspection"]),
            groups,
            tuple(contents["parameters"]),
            sites,
            contents["seed"],
            contents["versions"],
            tuple(checks["failures"]),
            tuple(checks["warnings"]),
            checks["checked"],
        )
        posterior.is_finite()  # raises if a variable is missing
    except InputError as error:
        raise InputError(f"{storage.damaged(Path(path))} The model in it is refused: {error}") from error
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise storage.damaged(Path(path)) from error
    return posterior
