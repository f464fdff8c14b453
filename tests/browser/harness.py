"""A server on loopback and a visitor in Chromium, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest
from playwright.sync_api import sync_playwright
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from regcore._util import formats

PROJECTOR, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
APP = (sys.executable, "-m", "regcore", "--headless", "--port")
# Streamlit shows that it runs only once the server has answered. It never answers for a board that has left the page.
WATCH_SOCKET = """{
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (frame) {
        window.answerDue = performance.now() + 5000;
        this.addEventListener('message', () => (window.answerDue = 0), { once: true });
        send.call(this, frame);
    };
}"""
# Calm is counted in polls, not in milliseconds, so that a busy browser cannot pass for a calm one.
CALM = """(polls) => {
    const idle = document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
        && performance.now() > (window.answerDue ?? 0)
        && document.querySelector('h1')
        && !document.querySelector('.rc-board:not([data-ready]), [data-testid=stProgress], [data-testid=stSkeleton]');
    window.calm = idle ? (window.calm ?? 0) + 1 : 0;
    return window.calm > polls && !(window.calm = 0);
}"""
FOLLOWED = "(rail) => rail.closest('.rc-board').dataset.stop === rail.value"
CELLS = """(rows) => rows.map((row) => [...row.cells].filter((cell) => !cell.querySelector('button'))
    .map((cell) => cell.textContent))"""
CURVE = """([title, name]) => {
    const figure = [...document.querySelectorAll('figure')].find((f) => f.firstChild.textContent.startsWith(title));
    const trace = figure.lastChild.data.find((t) => t.name === name || t.meta === name);
    return [Array.from(trace.x), Array.from(trace.y)];
}"""


def require(program, name, package):
    if not program:
        refuse = pytest.fail if os.environ.get("REGCORE_REQUIRE_BROWSER") else pytest.skip
        refuse(f"{name} is not on PATH. Install it, for example with `sudo apt-get install {package}`.")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for_port(port, process, log):
    deadline = time.monotonic() + 60
    while not _listens(port):
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(log.read_text())
        time.sleep(0.1)


@contextmanager
def server(command=APP, **environment):
    """Yields the address and the process. The port is appended to `command`."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w+") as log:
        process = subprocess.Popen(
            [*command, str(port)], cwd=folder, stdout=log, stderr=log, env=os.environ | environment
        )
        try:
            wait_for_port(port, process, Path(log.name))
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.kill()
            process.wait()
        assert "Traceback" not in (text := Path(log.name).read_text()), text


def seconds_until_idle(process, patience=60):
    """None where the server is still computing when patience ends."""
    start, watched = time.monotonic(), psutil.Process(process.pid)
    while watched.cpu_percent(0.5) > 10:
        if time.monotonic() > start + patience:
            return None
    return time.monotonic() - start


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])


def new_tab(browser):
    page = browser.new_page()
    page.set_default_timeout(60_000)
    page.add_init_script(WATCH_SOCKET)
    return page


class Visitor:
    def __init__(self, page, address, viewport=PROJECTOR, color_scheme="light"):
        self.address, self.page = address, page
        page.set_viewport_size(viewport)
        page.emulate_media(color_scheme=color_scheme)
        self.inside = None
        self.faults, self.sent, self._runs_again = [], [], False
        self._listeners = {
            "pageerror": lambda error: self.faults.append(str(error)),
            "request": self._check_request,
            "websocket": self._watch_socket,
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)

    @property
    def frame(self):
        """Where the boards are: in the page, or `inside` one of its frames."""
        return self.inside or self.page

    def leave(self, *, to):
        """End the visit, and free the tab for another. On the same site it keeps its compiled scripts."""
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)
        self.page.mouse.up()
        self.page.goto(f"{to}/_stcore/health")

    def _watch_socket(self, connection):
        connection.on("framesent", lambda frame: self.sent.append(frame))
        connection.on("framereceived", lambda frame: self._note_the_end_of_a_run(frame))

    def _note_the_end_of_a_run(self, frame):
        """Between two runs that follow each other, the page looks idle."""
        if (message := ForwardMsg.FromString(frame)).HasField("script_finished"):
            self._runs_again = message.script_finished == message.FINISHED_EARLY_FOR_RERUN

    def _check_request(self, request):
        if not request.url.startswith((self.address, "data:", "blob:", "file:")):
            self.faults.append(f"needs the network: {request.url}")

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        return self.settle()

    def settle(self):
        """Wait until the page has been idle for a while, since one change may take several runs."""
        for _ in range(400):
            self.page.wait_for_function(CALM, arg=10, polling=25, timeout=180_000)
            if not self._runs_again:
                break
        assert not self._runs_again
        assert not self.page.get_by_test_id("stException").count()
        return self

    def widget(self, key):
        return self.page.locator(f".st-key-{key}")

    def choose(self, key, option):
        self.widget(key).get_by_role("combobox").click()
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def type(self, key, value):
        self.widget(key).locator("input").fill(str(value))
        self.widget(key).locator("input").press("Enter")
        self.settle()

    def nudge(self, key, arrow="ArrowRight"):
        before = self.page.url
        self.widget(key).get_by_role("slider").press(arrow)
        self.page.wait_for_url(lambda url: url != before)
        self.settle()

    def slider(self, name):
        return self.frame.locator(f".rc-slider[data-name={name}]")

    def enter(self, name, value):
        self.slider(name).locator(".rc-value").first.fill(str(value))
        self.page.keyboard.press("Enter")
        return self.settle()

    def hold(self, name, share):
        """Drag a slider to a share of its length, keep the pointer down, and return the value that it shows."""
        self.frame.locator(f".rc-slider[data-name={name}][data-live=true]").wait_for()
        rail = self.slider(name).locator("input[type=range]").first
        rail.scroll_into_view_if_needed()
        box, mouse = rail.bounding_box(), self.page.mouse
        mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        mouse.down()
        mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=6)
        self.frame.wait_for_function(FOLLOWED, arg=rail.element_handle())
        return formats.typed_number(self.slider(name).locator(".rc-value").first.input_value())

    def let_go(self):
        self.page.mouse.up()
        return self.settle()

    def click(self, text):
        self.page.get_by_text(text, exact=True).locator("visible=true").first.click()
        return self.settle()

    def upload(self, key, path):
        with self.page.expect_response(lambda response: response.request.method == "PUT"):
            self.widget(key).locator("input[type=file]").set_input_files(path)
        self.settle()

    def brush(self, title, start, stop):
        """Drag across a chart, between two fractions of its axis."""
        area = self.page.locator("figure", has=self.page.get_by_text(title, exact=True)).locator(".nsewdrag")
        area.scroll_into_view_if_needed()
        box, mouse = area.bounding_box(), self.page.mouse
        mouse.move(box["x"] + start * box["width"], box["y"] + 20)
        mouse.down()
        mouse.move(box["x"] + stop * box["width"], box["y"] + 20, steps=4)
        mouse.up()
        return self.settle()

    def download(self, label):
        button = self.page.get_by_test_id("stDownloadButton").get_by_text(label, exact=True).locator("visible=true")
        if in_the_menu := not button.count():
            self.page.get_by_text("Save", exact=True).locator("visible=true").click()
        with self.page.expect_download() as event:
            button.click()
        if in_the_menu:
            self.page.keyboard.press("Escape")
            button.wait_for(state="hidden")
        return event.value.path()

    def curve(self, title, name):
        return np.array(self.frame.evaluate(CURVE, [title, name]), float)

    @property
    def table(self):
        rows = self.frame.locator(".rc-board table").first.locator("tr")
        return rows.evaluate_all(CELLS)

    @property
    def titles(self):
        return self.page.locator("figcaption strong").all_text_contents()

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")
