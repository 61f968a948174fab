"""What `check -o` writes."""

from bayescorr.errors import InputError
from bayescorr.inspection.contents import Inspection
from bayescorr.model.structure import Model
from bayescorr.report.check_figure import readings_figure
from bayescorr.report.drawing import png, styled
from bayescorr.report.sheets import reading_columns
from bayescorr.report.tables import to_csv


def check_files(model: Model, inspection: Inspection) -> dict[str, str | bytes]:
    if not inspection.readings:
        raise InputError("There are no readings to write. Give a table, or leave out -o.")
    table = reading_columns(model, inspection)
    with styled():
        return {"readings.csv": to_csv(table), "readings.png": png(readings_figure(model, inspection))}
