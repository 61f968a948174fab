"""A real server, and a tab of Chromium that is used as a person would: by labels and words."""

import subprocess
import sys
import time
import tomllib

from playwright.sync_api import expect

LONG = 300_000  # ms, for a calculation that may have to compile first


class Server:
    def __init__(self, folder, *options):
        self.folder, self._log, self._read = folder, folder.parent / f"errors-{time.monotonic_ns()}.txt", 0
        command = [sys.executable, "-m", "bayescorr", "serve", folder, "--no-browser", *(options or ("--port", "0"))]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True)
        self.address = self.process.stdout.readline().strip()
        self.origin, _, self.token = self.address.partition("/?token=")

    def new_errors(self):
        text = self._log.read_text(encoding="utf-8")
        new, self._read = text[self._read :], len(text)
        return new

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(30)
        self.process.stdout.close()


class Tab:
    def __init__(self, browser, server):
        self.server, self.errors, self.requests = server, [], []
        self.page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
        self.page.on("pageerror", self.errors.append)
        self.page.on("console", lambda said: self.errors.append(said.text) if said.type == "error" else None)
        self.page.context.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", lambda socket: self.requests.append(socket.url.replace("ws:", "http:", 1)))
        self.page.goto(server.address)
        self.page.wait_for_function("window.did_handshake")

    def open(self, title):
        self.page.get_by_role("link", name=title, exact=True).click()
        self._arrived("Structure")

    def start(self, name, button="New job"):
        self.press(button)
        self.answer("Name", name, "Start")
        self._arrived("Structure")

    def go(self, step):
        self.page.get_by_role("navigation").get_by_role("link", name=step).click()
        self._arrived(step)

    def _arrived(self, step):
        expect(self.page.locator("nav [aria-current]")).to_have_text(step)
        self.settled()
        assert self.page.evaluate("document.documentElement.scrollWidth") <= 1366

    def settled(self):
        expect(self.page.locator("[aria-busy=false]")).to_be_attached(timeout=LONG)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def answer(self, label, text, verb):
        dialog = self.page.get_by_role("dialog")
        dialog.get_by_label(label, exact=True).fill(text)
        dialog.get_by_role("button", name=verb, exact=True).click()
        expect(dialog).to_have_count(0)

    def field(self, label, within=None):
        return (within or self.page).get_by_role("textbox", name=label, exact=True)

    def type(self, label, text, within=None):
        self.field(label, within).fill(str(text))
        self.field(label, within).blur()

    def choose(self, label, option, within=None):
        (within or self.page).locator(".q-select").filter(has=self.page.get_by_text(label, exact=True)).click()
        self.page.get_by_role("option", name=option, exact=True).click()
        expect(self.page.get_by_role("listbox")).to_have_count(0)

    def drop(self, path):
        self.page.locator("input[type=file]").set_input_files(path)

    def sees(self, text, timeout=30_000):
        expect(self.page.get_by_text(text).first).to_be_visible(timeout=timeout)

    def rows(self, header):
        """Of the table that has this header."""
        table = self.page.get_by_role("table").filter(has=self.page.get_by_role("columnheader", name=header)).first
        expect(table).to_be_visible()
        return [row.get_by_role("cell").all_inner_texts() for row in table.locator("tbody tr").all()]

    def cell(self, text):
        return self.page.get_by_role("gridcell", name=text, exact=True).first

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("link", name=name, exact=True).click()
        return started.value.path()

    def until(self, is_so):
        for _ in range(600):
            if is_so():
                return
            self.page.wait_for_timeout(50)
        raise AssertionError("it did not come to be so")

    def unlabelled_controls(self):
        return self.page.evaluate(
            """[...document.querySelectorAll('input:not([type=file], .hidden), textarea, button, [role=checkbox]')]
            .filter(each => each.offsetParent && !each.closest('.nicegui-aggrid'))
            .filter(each => !(each.ariaLabel || each.labels?.length || each.querySelector('.block')))
            .map(each => each.outerHTML)"""
        )


def content(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))
