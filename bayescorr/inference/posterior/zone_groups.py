"""The groups of a posterior file, cut down to one zone."""

from collections.abc import Mapping

import xarray as xr

from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.model.zones import Zone

_BY_PARAMETER = ("posterior", "prior", "tail")
_BY_READING = ("posterior_predictive", "log_likelihood", "observed_data", "constant_data")


def groups_of_zone(groups: Mapping[str, xr.Dataset], zone: Zone, inspection: Inspection) -> dict[str, xr.Dataset]:
    """`inspection` has the readings of other zones set aside."""
    found = dict(groups)
    for name in (name for name in _BY_PARAMETER if name in groups):
        own = {local: array for joint, array in groups[name].items() if (local := zone.local_name(str(joint)))}
        found[name] = xr.Dataset(own, groups[name].coords)
    for name in (name for name in _BY_READING if name in groups):
        found[name] = _used_only(groups[name], inspection)
    return found


def _used_only(group: xr.Dataset, inspection: Inspection) -> xr.Dataset:
    for dimension in [str(each) for each in group.dims if str(each).endswith("_reading")]:
        readings = [each for each in inspection.readings if each.kind == dimension.removesuffix("_reading")]
        kept = [at for at, number in enumerate(group[dimension].to_numpy()) if readings[number].used]
        group = group.isel({dimension: kept}) if kept else group.drop_dims(dimension)
    return group
