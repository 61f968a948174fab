"""The files of `portfolio` and `programme`, by name."""

from dataclasses import replace

from bayescorr._support.plain_json import to_json
from bayescorr.analysis.stock.programme import Programme
from bayescorr.analysis.stock.stock import Stock
from bayescorr.report.exports.csv_tables import to_csv
from bayescorr.report.exports.result_files import Contents
from bayescorr.report.figures.stock import places_figure
from bayescorr.report.formats import excel, web
from bayescorr.report.pages.document import Pictures
from bayescorr.report.pages.stock_pages import WITHOUT_READINGS, portfolio_document, programme_document


def portfolio_files(stock: Stock) -> Contents:
    result = stock.portfolio
    places = Pictures(lambda: [places_figure(result)], "").images
    page = web.render("portfolio.html", stock=result, places=places, without_readings=WITHOUT_READINGS)
    files: Contents = {"portfolio.csv": to_csv(result.columns()), "index.html": page}
    files["portfolio.xlsx"] = excel.write(portfolio_document(result))
    if spending := result.spending():
        files["spending.csv"] = to_csv({"year": list(spending), "spending": list(spending.values())})
    return files


def programme_files(result: Programme) -> Contents:
    document = programme_document(result)
    return {
        "programme.json": to_json(result.to_dict()),
        "programme.html": web.write(replace(document, checkers_part=())),
        "programme.xlsx": excel.write(document),
    }
