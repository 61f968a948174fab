import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.web.driving import Server, Tab

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    if not (shutil.which("chromium") or os.environ.get("CI")):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("served") / "jobs") as running:
        yield running


@pytest.fixture
def open_tab(browser, server):
    """No test may see an error in the page or the server, or a request to another host."""
    tabs = []

    def open_tab(at=server):
        tabs.append(Tab(browser, at))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.context.close()
        assert tab.errors == []
        assert [each for each in tab.requests if not each.startswith((tab.server.origin, "data:", "blob:"))] == []
    assert server.new_errors() == ""


@pytest.fixture
def tab(open_tab):
    return open_tab()
