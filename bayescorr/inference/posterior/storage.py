"""The posterior file: ArviZ netCDF, with everything else as JSON in its attributes."""

import io
import json
import sys
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import xarray as xr

from bayescorr._support.errors import InputError
from bayescorr._support.files import require_file
from bayescorr.inference.posterior.migrations import FORMAT, migrated

_PREFIX = "bayescorr_"
GROUPS = ("posterior", "sample_stats", "prior", "posterior_predictive", "log_likelihood", "observed_data")


def as_tree(groups: Mapping[str, xr.Dataset], contents: Mapping[str, Any]) -> xr.DataTree:
    tree = xr.DataTree.from_dict(dict(groups))
    tree.attrs = {f"{_PREFIX}{key}": json.dumps(value) for key, value in contents.items()} | {
        f"{_PREFIX}format": FORMAT
    }
    return tree


def to_bytes(tree: xr.DataTree) -> bytes:
    """xarray takes 5 ms for each variable, so the many plain ones are added to its file afterwards."""
    import h5py

    plain = {name: _plain_variables(node.to_dataset()) for name, node in tree.children.items()}
    rest = {name: node.to_dataset().drop_vars(plain[name]) for name, node in tree.children.items()}
    stream = io.BytesIO(_by_xarray(xr.DataTree.from_dict({"/": xr.Dataset(attrs=tree.attrs), **rest})))
    with h5py.File(stream, "r+") as file:
        for group, names in plain.items():
            stored, variables = file[group], tree[group].variables
            for name in names:
                added = stored.create_dataset(name, data=variables[name].to_numpy(), fletcher32=True)
                for axis, dimension in zip(added.dims, variables[name].dims, strict=True):
                    axis.attach_scale(stored[dimension])
    return stream.getvalue()


def _plain_variables(group: xr.Dataset) -> list[str]:
    """Numbers without attributes, along dimensions that stay in the file as coordinates."""

    def is_plain(variable: xr.Variable) -> bool:
        has_coordinates = variable.ndim > 0 and set(variable.dims) <= set(group.coords)
        return has_coordinates and variable.size > 0 and variable.dtype.kind in "fi" and not variable.attrs

    return [str(name) for name in group.data_vars if is_plain(group.variables[name])]


def _by_xarray(tree: xr.DataTree) -> bytes:
    # Checksums, so that a damaged file is refused instead of read as other numbers.
    encoding = {node.path: {name: {"fletcher32": True} for name in node.data_vars} for node in tree.children.values()}
    # Within a Dask worker or beside a client, xarray would ask the cluster for a lock on this private buffer.
    dask = sys.modules.get("dask")
    with dask.config.set(scheduler="synchronous") if dask else nullcontext():
        return bytes(tree.to_netcdf(engine="h5netcdf", encoding=encoding))


def read(path: Path) -> tuple[dict[str, xr.Dataset], dict[str, Any]]:
    require_file(path)
    try:
        with xr.open_datatree(path, engine="h5netcdf") as tree:
            groups = {name: node.to_dataset().load() for name, node in tree.children.items()}
            stored = {str(key).removeprefix(_PREFIX): value for key, value in tree.attrs.items() if _PREFIX in str(key)}
        version = int(stored.pop("format"))
        contents = migrated({key: json.loads(value) for key, value in stored.items()}, version)
    except Exception as error:  # HDF5 reports damage through many unrelated exception types
        raise damaged(path) from error
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, from a newer bayescorr; this one reads up to {FORMAT}. Upgrade it."
        )
    if any(name not in groups for name in GROUPS):
        raise damaged(path)
    return groups, contents


def damaged(path: Path) -> InputError:
    return InputError(f"{path} is damaged, or is no posterior file. Make it again with `bayescorr update`.")
