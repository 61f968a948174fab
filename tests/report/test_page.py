import os
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import bayescorr
from tests.support import model, table, updated

NAME = "<script>alert(1)</script> Süd & $x$"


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
        model("tno-beam", cover={"value": 35, "source": "<b>drawing</b>"}), overrides={"name": NAME}
    )
    result = bayescorr.write_report(
        updated(loaded, chloride=folder / "cores.csv"), folder / "report.html", each_inspection=True, precision=0.03
    )
    return folder / "report.html", result


def test_page_says_what_the_forecast_says(page):
    text, curve = page[0].read_text(encoding="utf-8"), page[1].posterior["depassivation"]
    assert f"until an age of {curve.service_life:.0f} years, so {curve.remaining_life:.0f} years remain" in text
    for expected in (
        "washed out",
        "Readings without a date count in every inspection",
        "&lt;b&gt;drawing",
        "Table 6.1",
        "Seed 2025",
    ):
        assert expected in text
    assert len(re.findall("[0-9a-f]{64}</code>", text)) == 2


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
        assert [text[0] for text in tab.locator("h2").all_inner_texts()] == list("123456")
        widths = tab.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) == 6
        assert min(widths) > 1000
        assert tab.evaluate("document.scripts.length + document.documentElement.scrollWidth") == 680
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
