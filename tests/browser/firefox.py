"""A visitor in Firefox, over WebDriver BiDi. Playwright drives only its own builds of that browser."""

import base64
import itertools
import json
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from websockets.sync.client import connect

from tests.browser.harness import CALM, CURVE, PROJECTOR, WATCH_SOCKET, free_port, wait_for_port

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
PATIENCE = 90
BOX = """(selector) => {
    const element = document.querySelector(selector);
    element.scrollIntoView({ block: 'nearest' });
    return element.getBoundingClientRect();
}"""


@contextmanager
def firefox():
    port = free_port()
    with tempfile.TemporaryDirectory() as profile, Path(profile, "log").open("w") as log:
        command = [FIREFOX, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", str(port)]
        process = subprocess.Popen(command, stdout=log, stderr=log)
        try:
            wait_for_port(port, process, Path(log.name))
            with connect(f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None) as socket:
                yield Tab(socket)
        finally:
            process.terminate()
            process.wait()


class Tab:
    def __init__(self, socket):
        self._socket, self._numbers, self.faults = socket, itertools.count(1), []
        self.call("session.new", capabilities={})
        self.call("session.subscribe", events=["log.entryAdded"])
        self.call("script.addPreloadScript", functionDeclaration=f"() => {WATCH_SOCKET}")
        self.context = self.call("browsingContext.create", type="tab")["context"]
        self.call("browsingContext.setViewport", context=self.context, viewport=PROJECTOR)

    def call(self, method, **parameters):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": parameters}))
        while (answer := json.loads(self._socket.recv(PATIENCE))).get("id") != number:
            if answer.get("params", {}).get("type") == "javascript" and answer["params"]["level"] == "error":
                self.faults.append(answer["params"]["text"])
        assert answer["type"] == "success", answer
        return answer["result"]

    def evaluate(self, function, argument=None):
        expression = f"(async () => JSON.stringify(await ({function})({json.dumps(argument)}) ?? null))()"
        found = self.call("script.evaluate", expression=expression, target={"context": self.context}, awaitPromise=True)
        assert found["type"] == "success", found
        return json.loads(found["result"]["value"])

    def wait_for(self, function, argument=None):
        deadline = time.monotonic() + PATIENCE
        while not self.evaluate(function, argument):
            assert time.monotonic() < deadline, (function, argument)
            time.sleep(0.025)

    def open(self, address):
        self.call("browsingContext.navigate", context=self.context, url=address, wait="complete")
        return self.settle()

    def settle(self):
        self.wait_for(CALM, 10)
        return self

    def _mouse(self, *actions):
        mouse = {"type": "pointer", "id": "mouse", "actions": actions}
        self.call("input.performActions", context=self.context, actions=[mouse])

    def drag(self, selector, start, stop):
        """Between two places in an element, as shares of its width and height. The pointer stays down."""
        box = self.evaluate(BOX, selector)

        def move(share):
            across, down = (first + share * (last - first) for first, last in zip(start, stop, strict=True))
            x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
            return {"type": "pointerMove", "x": round(x), "y": round(y)}

        self._mouse(move(0), {"type": "pointerDown", "button": 0}, *(move(step / 5) for step in range(1, 6)))

    def hold(self, name, share):
        """Drag a slider to a share of its length, and return the value that it shows."""
        slider = f".rc-slider[data-name={name}][data-live=true]"
        self.wait_for("(slider) => Boolean(document.querySelector(slider))", slider)
        self.drag(f"{slider} input[type=range]", (0.5, 0.5), (share, 0.5))
        self.wait_for("() => Boolean(document.querySelector('.rc-board[data-stop]'))")
        return self.evaluate("(slider) => document.querySelector(`${slider} .rc-value`).value", slider)

    def release(self):
        self._mouse({"type": "pointerUp", "button": 0})

    def let_go(self):
        self.release()
        return self.settle()

    def curve(self, title, name):
        return self.evaluate(CURVE, [title, name])

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.call("browsingContext.captureScreenshot", context=self.context)["data"]))

    @property
    def url(self):
        return self.evaluate("() => location.href")
