"""What `check -o` writes."""

from bayescorr.errors import InputError
from bayescorr.evidence.registry import KINDS
from bayescorr.inspection.contents import Inspection
from bayescorr.model.structure import Model
from bayescorr.report.check_figure import readings_figure
from bayescorr.report.drawing import png, styled
from bayescorr.report.tables import to_csv


def check_files(model: Model, inspection: Inspection) -> dict[str, str | bytes]:
    if not inspection.readings:
        raise InputError("There are no readings to write. Give a table, or leave out -o.")
    readings = inspection.readings
    columns = {name: [getattr(each, name) for each in readings] for name in vars(readings[0])}
    units = [
        KINDS[each.kind].unit(model.zones.get(each.zone or "", model.any_zone), each.variable) for each in readings
    ]
    filled = {name: values for name, values in columns.items() if any(each is not None for each in values)}
    table = {"kind": columns["kind"], "value": columns["value"], "unit": units} | filled
    with styled():
        return {"readings.csv": to_csv(table), "readings.png": png(readings_figure(model, inspection))}
