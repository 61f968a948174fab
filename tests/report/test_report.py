import html
import os
import re
import shutil
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pytest
from playwright.sync_api import sync_playwright

import bayescorr
from bayescorr._support.wording import figures
from bayescorr.report.figures.beta import beta_figure
from bayescorr.report.figures.cores import Cover, core_figures, measured_cover
from bayescorr.report.figures.drawing import png, styled
from tests.support import FIXTURES, lognormal, model, table, updated

NAME = "<script>alert(1)</script> Süd & $x$"
PROJECT = {"client": "=1+1", "reference": "007", "author": "{{ 7*7 }}", "conclusions": "<b>Keep</b> it.\n=SUM(A1)"}
ROUGH = {"precision": 0.05}


def words_of(path):
    """The text of a page, a Word document or a workbook, with a bar after each cell."""
    if path.suffix == ".html":
        marked = re.sub("</t[dh]>", "|", path.read_text(encoding="utf-8").partition("<body>")[2])
        return html.unescape(re.sub("<[^>]*>", "", marked))
    if path.suffix == ".docx":
        return "\n".join(
            part.text if hasattr(part, "text") else "\n".join("".join(f"{c.text}|" for c in r.cells) for r in part.rows)
            for part in docx.Document(path).iter_inner_content()
        )
    rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.values)
    return "\n".join("".join(f"{cell}|" for cell in row if cell is not None) for row in rows)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """Two inspections, with markup wherever a user's text goes."""
    folder = tmp_path_factory.mktemp("report")
    rows = [
        (f"<img src=x>{age}", x, age, depth, value)
        for x, age, values in ((3, 20, (0.9, 1.6, 0.3, "<0.05")), (6, 40, (2.6, 2.2, 0.9, 0.1)))
        for depth, value in zip((5, 15, 25, 45), values, strict=True)
    ]
    (folder / "cores.csv").write_text(table("core,x,age,depth,chloride", rows))
    loaded = bayescorr.load_model(
        model("tno-beam", cover={"value": 35, "source": "<b>drawing</b>"}),
        overrides={"name": NAME, "built": 1980, "project": PROJECT},
    )
    posterior = updated(loaded, chloride=folder / "cores.csv")
    others = [folder / "report.docx", folder / "report.xlsx"]
    result = bayescorr.write_report(
        posterior, folder / "report.html", also=others, each_inspection=True, precision=0.03, at=[2050]
    )
    return folder / "report.html", result, posterior


@pytest.mark.parametrize("suffix", [".html", ".docx", ".xlsx"])
def test_every_format_says_what_the_forecast_says(page, suffix):
    text, curve = words_of(page[0].with_suffix(suffix)), page[1].posterior["depassivation"]
    first_page, _, rest = text.partition("Checked by")
    now, then = (f"{100 * curve.pf_cumulative[age - 1]:.{digits}f} % corroding" for age, digits in ((40, 1), (70, 0)))
    own, band = f"{int(curve.life['q50'])} years, between {int(curve.life['q05'])} and [^|]+", r" \(\d+ to \d+ %\)"
    verdict = f"(Met until|NOT met since) {1980 + int(curve.service_life)}"
    assert re.search(rf"Depassivation\|{own}\|{verdict}\|{now}{band}\|{then}: TOO HIGH\|", first_page)
    for expected in ("rectangular", "simply supported", "without stirrups", "cover was not measured", "How firm"):
        assert expected in first_page
    assert not re.search(r"±|[a-z]_[a-z]", first_page)
    assert "Recommended action" in first_page
    for typed in (NAME, "Client: =1+1", "Reference: 007", "{{ 7*7 }}", "<b>Keep</b> it.", "=SUM(A1)"):
        assert typed in first_page
    for expected in ("washed out", "<b>drawing</b>", "Table 6.1", "<img src=x>40"):
        assert expected in rest
    assert len(re.findall("[0-9a-f]{64}", rest)) == 2
    assert not re.search(r"\de\+\d\d\b", text)


def test_only_the_appendix_speaks_of_keys_flags_and_tests(page, tmp_path):
    repaired = {"repairs": [{"age": 60, "extra_cover": 10}]}
    bayescorr.write_report(FIXTURES / "format-1/posterior.nc", tmp_path / "a.html", overrides=repaired, **ROUGH)
    for path in (page[0], tmp_path / "a.html"):
        body, _, appendix = words_of(path).partition("Appendix for the checker")
        technical = r"--[a-z]|`|\[[a-z_.]+\]|[a-z]+_[a-z]+|[a-z]{2} = |R-hat|\bESS\b|Kolmogorov|Pareto"
        assert re.findall(technical, body) == []
        assert "R-hat" in appendix


def test_a_workbook_has_numbers_and_no_formulas(page):
    book = openpyxl.load_workbook(page[0].with_suffix(".xlsx"))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    header, *rows = book["Beta by year"].values
    betas = [row[header.index("β after")] for row in rows if row[0] == "collapse"]
    assert betas == pytest.approx(page[1].posterior["collapse"].beta)
    header, *rows = book["Readings"].values
    assert [row[header.index("value")] for row in rows] == [each.value for each in page[2].inspection.readings]


def test_word_has_the_figures_of_the_page(page):
    pictures = docx.Document(page[0].with_suffix(".docx")).inline_shapes
    assert len(pictures) == page[0].read_text(encoding="utf-8").count("<img ") > 3


def test_only_the_priors_that_were_used_are_listed(page, tmp_path):
    bayescorr.write_report(page[2], tmp_path / "a.html", overrides={"limit_states.collapse": False}, **ROUGH)
    with_member, without = words_of(page[0]), words_of(tmp_path / "a.html")
    assert ("yield_strength" in with_member, "yield_strength" in without) == (True, False)
    assert "surface_chloride" in without
    assert "cover_error" not in with_member
    assert "says nothing about the load" in without


def test_the_projects_words_can_change_without_an_update(page, write, cli, tmp_path):
    page[2].save(stored := tmp_path / "posterior.nc")
    options = ["-o", tmp_path / "a.xlsx", "--precision", 0.1, "--set", "limit_states.collapse=false"]
    words = write("words.toml", '[project]\nchecker = "Second engineer"\ndate = 2026-06-01')
    assert cli("report", stored, "--project", words, *options).exit_code == 0
    assert re.search("Date: 2026-06-01.*Checked by: Second engineer", words_of(tmp_path / "a.xlsx"), re.DOTALL)
    refused = cli("report", stored, "--project", write("bad.toml", "[project]\nreference = 1.10"), *options)
    assert (refused.exit_code, "quotes" in refused.stderr, "reference" in refused.stderr) == (2, True, True)


def first_page(posterior, folder, **options):
    bayescorr.write_report(posterior, folder / "a.xlsx", precision=0.1, **options)
    return words_of(folder / "a.xlsx").partition("Prepared by")[0]


@pytest.mark.slow
def test_a_verdict_that_rests_on_a_repair_says_so(page, tmp_path):
    """The repair is in the year of the inspection, so it must not lower the share that was found."""
    later = replace(
        page[2].inspection, readings=tuple(replace(r, age=r.age + 0.8) for r in page[2].inspection.readings)
    )
    posterior = bayescorr.update(model(page[2].model, "limit_states.collapse=false", "horizon=50"), later, draws=500)
    repair = {"repairs": [{"age": 40, "extra_cover": 40, "beyond_bar": 50}]}
    assert "Carry out the repair that is assumed in 2020" in first_page(
        posterior, tmp_path, overrides=repair, force=True
    )
    plain, repaired = (
        bayescorr.forecast(posterior, overrides=each, force=True).posterior["depassivation"] for each in ({}, repair)
    )
    assert repaired.reached_by(40.8) == pytest.approx(plain.reached_by(40), rel=0.1)


def test_covers_alone_and_a_zone_without_readings_are_no_reassurance(write, tmp_path):
    zones = {"built": 1979, "horizon": 60, "zones": {"wall": {"default": True}, "roof": {"exposure": "sheltered"}}}
    loaded = bayescorr.load_model("cooling-tower", overrides=zones)
    text = first_page(updated(loaded, cover=write("a.csv", "cover\n21\n25\n19\n27")), tmp_path, force=True)
    for expected in ("Nothing was measured in roof", "NOT met since", "Measure that"):
        assert expected in text
    assert "Met until" not in text.partition("How firm")[0]


def test_a_report_never_overwrites_its_readings(page, tmp_path):
    shutil.copy(page[0].parent / "cores.csv", moved := tmp_path / "cores.xlsx")
    with pytest.raises(bayescorr.InputError, match="holds the readings"):
        bayescorr.write_report(page[2], moved)


def test_a_posterior_of_the_first_release_gets_every_format(tmp_path):
    paths = [tmp_path / f"a.{suffix}" for suffix in ("html", "docx", "xlsx")]
    bayescorr.write_report(FIXTURES / "format-1/posterior.nc", paths[0], also=paths[1:], force=True, precision=0.2)
    assert all("Prepared by" in words_of(path) for path in paths)


def test_a_core_is_drawn_with_the_cover_of_its_own_area(example_posterior):
    covers = example_posterior.inspection.used("cover")
    core = replace(example_posterior.inspection.used("chloride")[0], area="low")
    low = [replace(covers[0], area="low", value=value) for value in (27, 31)]
    assert measured_cover(core, [*covers, *low], example_posterior.model) == Cover("Area's cover", 29, 27)


def test_cores_without_covers_nearby_say_whose_cover_they_show(page):
    (figure,) = core_figures(page[2])
    assert [text.get_text() for panel in figure.axes for text in panel.texts] == ["Assumed cover: 35 mm"] * 2


@pytest.mark.parametrize(
    ("value", "text"), [(100.0, "100"), (99.96, "100"), (123456, "123,000"), (0.000034, "0.000034"), (-1500, "-1500")]
)
def test_numbers_are_written_out(value, text):
    assert figures(value) == text


@pytest.mark.skipif(not (shutil.which("chromium") or os.environ.get("CI")), reason="needs Chromium on the PATH")
def test_page_in_a_browser(page):
    messages, requests = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        tab = browser.new_page(viewport={"width": 680, "height": 1000})  # the text width of A4
        for event, seen in (("console", messages), ("pageerror", messages), ("request", requests)):
            tab.on(event, lambda item, seen=seen: seen.append(item))
        tab.goto(page[0].as_uri())
        tab.emulate_media(media="print")
        assert tab.inner_text("h1") == NAME
        numbers = [text.split()[0] for text in tab.locator("h2").all_inner_texts()]
        assert numbers == ["1.", "2.", "3.", "Appendix", "A1.", "A2.", "A3.", "A4."]
        widths = tab.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) >= 5
        assert min(widths) > 1000
        assert tab.evaluate("document.scripts.length + document.documentElement.scrollWidth") == 680
        assert tab.locator(".signatures").bounding_box()["y"] < 965  # on the first page
        assert tab.pdf(prefer_css_page_size=True).startswith(b"%PDF")
        assert (messages, [request.url for request in requests]) == ([], [page[0].as_uri()])


def test_failures_add_up(example_forecast):
    for curve in example_forecast.posterior.values():
        for part in ("place", "cause"):
            assert getattr(curve._breakdown, part).sum() == pytest.approx(curve.pf_cumulative[-1], rel=1e-3)
    collapse = example_forecast.posterior["collapse"]._breakdown
    assert collapse.onset.sum() == pytest.approx(collapse.cause[:, :2].sum())


def test_results_show_in_a_notebook_and_convert(example_posterior, example_forecast, page):
    for result in (example_posterior, example_posterior.model, example_posterior.inspection, example_forecast):
        assert "<table>" in result._repr_html_()
    assert "<script>" not in page[1]._repr_html_()
    assert example_posterior.to_dataframe().shape == (4000, len(example_posterior.parameters))
    assert example_posterior.to_arviz()["posterior"]["cover_mean"].shape == (4, 1000)
    assert np.array_equal(
        example_forecast.to_dataframe()["prior_collapse_beta"], example_forecast.prior["collapse"].beta
    )


def test_many_zones_share_their_warnings_and_fit_the_legend(write):
    names = [f"edge beam of span {number}" for number in range(9)]
    loaded = bayescorr.load_model(
        model("tno-beam", "member=false", "horizon=20", cover=lognormal(lognormal(45, 0.2), 0.2)),
        overrides={"zones": {name: {} for name in names}},
    )
    posterior = updated(loaded, cover=write("a.csv", table("zone,cover", [(names[0], 40), (names[0], 47)])))
    result = bayescorr.forecast(posterior, precision=0.1)
    (shared,) = (text for text in result.warnings if "no readings" in text)
    assert all(name in shared for name in names[1:])
    with styled():
        figure = beta_figure(result)
        png(figure)
    assert figure.legends[0].get_window_extent().width < figure.bbox.width
