"""Run, Results, Works, Report and Stock, in Chromium. Their numbers are those of the commands."""

import io
import json
import zipfile

import docx
import psutil
import pytest
from playwright.sync_api import expect

import bayescorr
from bayescorr.analysis.forecast import phrases
from bayescorr.analysis.maps.result import square_metres
from tests.app.web.driving import LONG

pytestmark = pytest.mark.slow


def test_from_a_run_to_a_report(open_tab, server, tmp_path):
    path = bayescorr.init(server.folder / "park", example="car-park")[0]
    costs = path.with_name("costs.toml")
    costs.write_text(
        costs.read_text("utf-8").replace("[30, 35, 40, 45]", "[30]").partition('[[options]]\nname = "Patch, then')[0]
    )
    tab = open_tab()
    tab.open("Car park (simulated)")
    tab.go("Results")
    tab.sees("There are no results yet")
    tab.go("Run")
    tab.press("Run")
    tab.press("Cancel")
    tab.sees("Cancelled. Your input is as it was")
    tab.press("Run")
    tab.sees("Updating", LONG)
    tab.page.close()

    tab = open_tab()
    tab.open("Car park (simulated)")
    tab.go("Run")
    tab.sees("The calculation has converged", LONG)
    tab.press("Show the statistical plots")
    expect(tab.page.get_by_alt_text("Plot: trace")).to_have_js_property("complete", True, timeout=LONG)
    assert tab.page.get_by_alt_text("Plot: trace").evaluate("image => image.naturalWidth") > 1000

    tab.go("Results")
    posterior = bayescorr.update(path)
    lives = {zone: phrases.own_life(each) for zone, each in bayescorr.forecast(posterior).by_zone("cracking").items()}
    assert {row[1]: row[2] for row in tab.rows("Own life")} == lives
    tab.type("Chloride threshold (% of binder)", 0.3)
    tab.press("Try it")
    lower = bayescorr.forecast(posterior, method="quick", overrides={"variables.critical_chloride": 0.3})
    assert tab.rows("Service life would be")[0][2] == phrases.life(lower.posterior["cracking"], lower.model)

    tab.go("Works")
    tab.type("Discount rate", 3)
    expect(tab.page.locator(".q-field--error")).to_contain_text("Write a fraction")
    expect(tab.button("Compare")).to_be_disabled()
    tab.type("Discount rate", 0.03)
    tab.press("Add a step")
    tab.type("Price per m²", 55, tab.page.locator(".line.indented").nth(1))
    expect(tab.page.locator(".q-field--error")).to_have_count(0)
    tab.until(lambda: "cost_per_m2 = 55" in costs.read_text("utf-8"))
    tab.press("Compare")
    decision = bayescorr.decide(posterior, costs=costs)
    tab.sees(decision.recommendation, LONG)
    assert tab.rows("Works")[: len(decision.shortlist)] == decision.option_table()[1:]
    assert tab.unlabelled_controls() == []

    firm = docx.Document()
    firm.sections[0].header.paragraphs[0].text = "Firm, for {{client}}"
    firm.save(tmp_path / "firm.docx")
    tab.go("Report")
    preview = tab.page.frame_locator("iframe").locator("body")
    expect(preview).to_contain_text(decision.recommendation, timeout=LONG)
    tab.type("Client", "Port <b>authority</b>")
    tab.type("Your conclusions", "The aisle needs repair.")
    tab.drop(tmp_path / "firm.docx")
    expect(tab.button("Stop using this template")).to_be_visible()
    tab.sees("This preview is older than your latest changes")
    tab.press("Update the report")
    expect(preview).to_contain_text("Client: Port <b>authority</b>", timeout=LONG)
    word = docx.Document(io.BytesIO(tab.download("Word").read_bytes()))
    assert word.sections[0].header.paragraphs[0].text == "Firm, for Port <b>authority</b>"
    assert "The aisle needs repair." in [each.text for each in word.paragraphs]
    assert "xl/workbook.xml" in zipfile.ZipFile(tab.download("Excel")).namelist()
    assert lives["aisle"] in tab.download("HTML").read_text("utf-8")

    table = path.with_name("simulated-cover.csv")
    table.write_text("".join(table.read_text("utf-8").splitlines(keepends=True)[:-1]), "utf-8")
    tab.sees("The results are older than the input")
    expect(tab.page.get_by_role("link", name="Word", exact=True)).to_have_count(0)
    tab.go("Results")
    tab.sees("These results are older than the input")


def test_a_map_from_the_commands_has_a_slider_that_works_by_keyboard(tab, server):
    path = bayescorr.init(server.folder / "survey", example="survey")[0]
    posterior = bayescorr.update(path)
    posterior.save(path.with_name("posterior.nc"))
    tab.open("Roof deck (simulated)")
    tab.go("Results")
    now, last = (each.states["depassivation"].area for each in bayescorr.map_damage(posterior, at=80).at)
    tab.sees(f"In 2026: {square_metres(now)} corroding", LONG)
    expect(tab.page.get_by_text("older than the input")).to_have_count(0)
    canvas = tab.page.get_by_role("img", name="The chance of damage in each cell")
    before = canvas.evaluate("canvas => canvas.toDataURL()")
    tab.page.get_by_role("slider", name="Year").press("End")
    tab.sees(f"In 2074: {square_metres(last)} corroding")
    assert canvas.evaluate("canvas => canvas.toDataURL()") != before


def test_a_crash_costs_only_that_run(tab, server):
    bayescorr.init(server.folder / "crash", example="deck")
    tab.open("Salted deck (simulated)")
    tab.go("Run")
    tab.press("Run")
    tab.sees("Updating", LONG)
    for worker in psutil.Process(server.process.pid).children():
        if "spawn_main" in " ".join(worker.cmdline()):
            worker.kill()
    tab.sees("The calculation stopped unexpectedly")
    tab.press("Run")
    tab.sees("Updating", LONG)
    tab.press("Cancel")
    tab.sees("Cancelled")
    server.new_errors()  # the helper of a killed worker may complain


def test_a_stock_from_its_inventory_to_a_programme(tab, server, tmp_path):
    rows = [f"<i>Bridge {number}</i>,{1970 + number % 3 * 15},{300 + number}" for number in range(2000)]
    (tmp_path / "bridges.csv").write_text("\n".join(["Name,Opened,Deck area", *rows, "Odd one,soon,300"]))
    tab.start("roads", "New stock from an inventory")
    tab.choose("Exposure", "XD1 (atmospheric)")
    tab.go("Stock")
    tab.drop(tmp_path / "bridges.csv")
    tab.choose("Year built", "Opened")
    tab.settled()
    tab.press("Rank the stock")
    tab.sees("2,001 structures: 2,000 without readings, 1 NOT assessed.", LONG)
    tab.page.get_by_role("columnheader", name="Built").click()
    tab.type("Filter", "Bridge 1234<")
    tab.cell("<i>Bridge 1234</i>").click()
    job = server.folder / "roads"
    ranking = bayescorr.portfolio(job / "files/bridges.csv", tmp_path / "results", template=job / "model.toml")
    tab.sees(f"Own life: {next(each for each in ranking.rows if '1234' in each.name).own_life_text}")

    tab.type("Each year", "500 000")
    tab.type("For how many years", 2)
    tab.press("Plan within the budget")
    tab.sees("There is nothing to plan yet")
    tab.go("Works")
    tab.type("Discount rate", 0.03)
    tab.type("Or depassivation per m²", 1500)
    tab.press("Add a strategy")
    tab.type("Price per m²", 400)
    tab.until(lambda: "cost_per_m2 = 400" in (job / "costs.toml").read_text())
    tab.go("Stock")
    tab.press("Plan within the budget")
    expect(tab.page.get_by_role("link", name="Excel")).to_be_visible(timeout=LONG)
    planned = bayescorr.programme(job / "results", budget=500_000, years=2, costs=job / "costs.toml")
    tab.sees(planned.summary()[0])
    assert json.loads((job / "plan/programme.json").read_text("utf-8"))["spending"] == planned.to_dict()["spending"]
    tab.type("Each year", 400_000)
    tab.sees("This programme is older than its ranking, prices or budget")
