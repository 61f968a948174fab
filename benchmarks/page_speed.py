"""How quickly the page answers, in Chromium, on a SIMULATED deck of 2,560 cells.

python -m benchmarks.page_speed
"""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.common import BAYESCORR, show, show_machine
from benchmarks.maps import Deck, Simulated, written

STEPS, REPEATS = ("Structure", "Data", "Plan", "Run", "Results", "Works", "Report"), 3
# Each screen's own clock: from the click to its layout, and to its numbers and pictures.
CHANGE = """async step => {
    const start = performance.now(), frame = () => new Promise(requestAnimationFrame);
    [...document.querySelectorAll('nav a')].find(each => each.textContent === step).click();
    while (document.querySelector('nav [aria-current]')?.textContent !== step) await frame();
    const shown = performance.now();
    while (!document.querySelector('[aria-busy=false]')) await frame();
    await frame();
    return [shown - start, performance.now() - start];
}"""
DRAG = """async slider => {
    const gaps = [];
    for (let year = 0, last = await new Promise(requestAnimationFrame); year < 120; year++) {
        slider.value = year % (Number(slider.max) + 1);
        slider.dispatchEvent(new Event('input'));
        const now = await new Promise(requestAnimationFrame);
        gaps.push(now - last);
        last = now;
    }
    return gaps;
}"""


def first_page(browser, folder):
    page, start = browser.new_page(viewport={"width": 1366, "height": 768}), time.perf_counter()
    server = subprocess.Popen(
        [*BAYESCORR, "serve", folder, "--no-browser", "--port", "0"], stdout=subprocess.PIPE, text=True
    )
    page.goto(server.stdout.readline().strip())
    page.get_by_role("button", name="New job").wait_for()
    return server, page, time.perf_counter() - start


def run_the_job(page):
    page.locator(".job-link").click()
    page.get_by_role("link", name="Run", exact=True).click()
    page.get_by_role("button", name="Run", exact=True).click()
    page.get_by_role("button", name="Next: Results").wait_for(timeout=600_000)
    page.get_by_role("link", name="Report", exact=True).click()
    page.locator("iframe").wait_for(timeout=600_000)


def main(folder, browser):
    written(Simulated(Deck(length=40, width=16, cores=12), 1), folder / "deck")
    starts = []
    for number in range(REPEATS):
        server, page, seconds = first_page(browser, folder)
        starts.append(seconds)
        if number < REPEATS - 1:
            page.close()
            server.terminate()
            server.wait()
    try:
        run_the_job(page)
        rounds = [{step: page.evaluate(CHANGE, step) for step in STEPS} for _ in range(REPEATS)]
        page.evaluate(CHANGE, "Results")
        gaps = page.get_by_role("slider", name="Year").evaluate(DRAG)
    finally:
        server.terminate()
    rows = [[step, *(f"{median(each[step][at] for each in rounds) / 1000:.2f} s" for at in (0, 1))] for step in STEPS]
    show(f"The first page comes {median(starts):.1f} s after the command", [["Screen", "Laid out", "Filled in"], *rows])
    print(f"\nThe slider: {1000 * len(gaps) / sum(gaps):.0f} frames a second, and at most {max(gaps):.0f} ms for one")


if __name__ == "__main__":
    show_machine()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        main(
            Path(scratch), playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        )
