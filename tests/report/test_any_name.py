"""Users' names and paths, in what is written and drawn."""

import io

import openpyxl
from pytensor.configparser import parse_config_string

from bayescorr._support.caches import compiledir_flag
from bayescorr.analysis.stock.ranking import Portfolio, Row
from bayescorr.report.exports.csv_tables import to_csv
from bayescorr.report.figures import drawing, fonts
from bayescorr.report.formats import excel


def drawn(name):
    with drawing.styled():
        figure, (panel,) = drawing.panels(1, 1, 2)
        panel.plot([0, 1], label=name)
        panel.plot([1, 0])
        drawing.shared_legend(figure)
        return drawing.png(figure), [text.get_text() for text in figure.legends[0].texts]


def test_names_in_figures():
    assert drawn("_pier")[1] == ["\u200b_pier"]
    assert drawn("桥面")[0] != drawn("橋脚")[0]  # as boxes, they would be the same
    assert fonts.drawable("Süd β") == "Süd β"


def test_a_spreadsheet_can_tell_that_a_csv_file_is_utf_8():
    assert to_csv({"β": [1.5]}).encode() == b"\xef\xbb\xbf\xce\xb2\n1.5\n"


def test_text_that_looks_like_a_workbooks_xml():
    stream = io.BytesIO()
    with excel.Workbook(stream, {"in_memory": True}) as book:
        excel._Writer(book).sheet("a", [["name"], ["<r>a & <b</r>"]])
    assert openpyxl.load_workbook(stream).active["A2"].value.strip() == "<r>a & <b</r>"


def test_a_windows_path_reaches_pytensor_whole():
    path = r"C:\Users\O'Neil, J#1\App Data\Temp"
    assert parse_config_string(f"{compiledir_flag(path)},floatX=float64")["base_compiledir"] == path


def test_the_portfolios_columns_keep_their_places():
    columns = list(Portfolio((Row(name="a", model="a", status="ok"),)).columns())
    assert columns[7:9] == ["limit_state", "age"]
    assert columns[columns.index("message") + 1] == "zone"
