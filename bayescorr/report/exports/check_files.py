"""What `check -o` writes."""

from bayescorr._support.errors import InputError
from bayescorr.inputs.inspection.inspection import Inspection
from bayescorr.model.structure import Model
from bayescorr.report.exports.csv_tables import to_csv
from bayescorr.report.exports.sheets import reading_columns
from bayescorr.report.figures.drawing import png, styled
from bayescorr.report.figures.readings_as_read import readings_figure


def check_files(model: Model, inspection: Inspection) -> dict[str, str | bytes]:
    if not inspection.readings:
        raise InputError("There are no readings to write. Give a table, or leave out -o.")
    table = reading_columns(model, inspection)
    with styled():
        return {"readings.csv": to_csv(table), "readings.png": png(readings_figure(model, inspection))}
