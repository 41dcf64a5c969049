"""Starting servers and working the apps with the mouse. The benchmarks use this too."""

import csv
import io
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from PIL import Image

# The shell draws no window of its own, which saves a quarter of a test's time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def chromium_path():
    return os.environ.get("SEISNB_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        yield browser
        browser.close()


def new_profile(browser):
    return browser.new_context(viewport={"width": 1366, "height": 768})


def new_page(browser, errors, profile=None):
    page = (profile or new_profile(browser)).new_page()
    page.set_default_timeout(40_000)
    page.on("pageerror", lambda error: errors.append(str(error)))
    return page


class Server:
    """A process that prints an address with a token. Stopped on leaving the `with` block."""

    def __init__(self, command, links=None, **options):
        """A server for a class writes its addresses to the file `links` instead."""
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name) / "log"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, **options)
        deadline = time.monotonic() + 120

        def announced():
            return links.read_text(encoding="utf-8") if links and links.name in self.output else self.output

        while not (found := re.search(r"(http://127\.0\.0\.1:\d+)\S*token=(\w+)\s", announced())):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.process.kill()
                raise AssertionError(f"the server did not start:\n{self.output}")
            time.sleep(0.05)
        self.address, self.root, self.token = found[0].strip(), found[1], found[2]
        until(self._listens)  # JupyterLab prints its address a moment before it does

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", int(self.root.rpartition(":")[2]))) == 0

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    def url(self, path):
        return f"{self.root}/{path}{'&' if '?' in path else '?'}token={self.token}"

    def kernels(self):
        import psutil

        found = []
        for child in psutil.Process(self.process.pid).children():
            with suppress(psutil.NoSuchProcess):  # also if it has just ended
                found += [child] if "seisnb.server.lossless" in child.cmdline() else child.children()
        return found

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(30)
        self._folder.cleanup()


def serve(*arguments, **options):
    return Server(
        [sys.executable, "-P", "-m", "seisnb", "serve", *arguments, "--no-browser", "--port", "0"], **options
    )


def serve_class(data, work, names, *arguments):
    """The server, with `students`: the rows of its file of links, by name."""
    work.mkdir(exist_ok=True)
    (work / "class.txt").write_text("\n".join(names), encoding="utf-8")
    options = ["--students", work / "class.txt", "--work-folder", work, *arguments]
    server = serve(data, *options, links=work / "links.csv")
    rows = csv.DictReader((work / "links.csv").read_text(encoding="utf-8-sig").splitlines())
    server.students = {row["student"]: row for row in rows}
    return server


def until(condition, seconds=30):
    """The condition's value, once it is true."""
    started = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - started
        assert waited < seconds, "timed out"
        time.sleep(min(0.03 + waited / 4, 0.3))  # looking takes the cores from what is awaited
    return value


def press(page, label):
    page.locator("button:visible").filter(has_text=re.compile(rf"^\s*{re.escape(label)}\s*$")).first.click()


def unfold(page, selector):
    """Open the fold that hides this control, if one does."""
    control = page.locator(f"{selector}:visible")
    heading = page.locator(f".sn-folding:has(> .sn-hidden {selector}) > .sn-fold-heading:visible")
    control.or_(heading).first.wait_for()
    if not control.count():
        heading.first.click()


def choose(page, selector, option):
    unfold(page, selector)
    page.select_option(f"{selector}:visible select", option)


def type_into(page, selector, text):
    unfold(page, selector)
    box = page.locator(f"{selector} input:visible").last
    box.click()
    box.fill(str(text))
    box.press("Enter")


def message(page):
    return page.locator(".sn-message:visible").inner_text()


class Plot:
    """A canvas, addressed in data units by reading its axes as a person would."""

    def __init__(self, page, name):
        self.page, self.element = page, page.locator(f".sn-canvas.sn-{name}:visible")

    def wait(self):
        self.element.locator("image[transform]:visible").wait_for()
        until(lambda: not self.page.locator(".sn-cover:visible").count(), 120)
        until(lambda: self.pixels().std() > 4)
        return self

    def box(self):
        return self.element.locator(".plotarea_events").bounding_box()

    def pixels(self):
        return np.asarray(Image.open(io.BytesIO(self.page.screenshot(clip=self.box()))).convert("RGB"), float)

    def _axes(self):
        """For x and y, the line from data to pixels within the plot."""
        ticks = self.element.evaluate(
            """canvas => [...canvas.querySelectorAll('.axis')].map(axis =>
                [...axis.querySelectorAll('.tick')].map(tick => {
                    const place = tick.transform.baseVal[0].matrix;
                    return [tick.__data__, place.e, place.f];
                }))"""
        )
        axes = sorted(map(np.array, ticks), key=lambda axis: np.ptp(axis[:, 2]))
        axes = axes[0], axes[-1]  # a section has a second horizontal one, on the same scale
        return [np.polyfit(axis[:, 0], axis[:, 1 + i] - 0.5, 1) for i, axis in enumerate(axes)]

    def at(self, x, y):
        box, (across, down) = self.box(), self._axes()
        return box["x"] + np.polyval(across, x), box["y"] + np.polyval(down, y)

    def visible_range(self, axis):
        slope, start = self._axes()[axis]
        return sorted((np.array([0, self.box()["height" if axis else "width"]]) - start) / slope)

    def hover(self, x, y):
        self.page.mouse.move(*self.at(x, y))

    def click(self, x, y, **options):
        self.page.mouse.click(*self.at(x, y), **options)

    def drag(self, start, end, release=True):
        self.hover(*start)
        self.page.mouse.down()
        self.page.mouse.move(*self.at(*end), steps=15)
        if release:
            self.page.mouse.up()

    def dots(self):
        """How many points of the topmost layer of points there are."""
        return self.element.evaluate(
            """canvas => {
                const layers = [...canvas.querySelectorAll('.object_grp')].map(dot => dot.parentNode);
                return layers.filter(layer => layer === layers.at(-1)).length;
            }"""
        )
