"""Explore in Chromium: a step of the μ slider, and a change of settings against a bare Streamlit page."""

import statistics
import sys
from pathlib import Path

from benchmarks.timing import report
from tests.browser.harness import Visitor, chromium, server

BARE = (
    *(sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("bare_page.py"))),
    *("--server.headless=true", "--server.address=localhost", "--browser.gatherUsageStats=false", "--server.port"),
)
# From the action until the first curve or the marks of all four charts have changed, and that frame is painted.
TIMED = """async (action) => {
    const frame = () => new Promise(requestAnimationFrame);
    const look = () => [...document.querySelectorAll('.js-plotly-plot')].map((plot) => [...plot.querySelectorAll(
        '.scatterlayer path')].map((path) => path.getAttribute('transform') ?? path.getAttribute('d')).join());
    const before = look(), start = performance.now();
    if (action === 'click') {
        [...document.querySelectorAll('.st-key-new-draw button')].find((button) => button.offsetWidth).click();
    } else {
        const range = document.querySelector('.rc-slider input');
        range.value = action;
        range.dispatchEvent(new Event('input'));
    }
    do await frame(); while (!look().every((now, i) => now !== before[i]) && performance.now() - start < 5000);
    await new Promise((painted) => setTimeout(painted));
    return performance.now() - start;
}"""


def change(visitor):
    visitor.page.bring_to_front()
    milliseconds = visitor.page.evaluate(TIMED, "click")
    visitor.settle()
    return milliseconds


if __name__ == "__main__":
    with chromium() as browser, server(BARE) as (bare_address, _), server() as (address, _):
        yardstick, visitor = Visitor(browser, bare_address).open(), Visitor(browser, address).open()
        yardstick.page.locator(".js-plotly-plot .scatterlayer").nth(3).wait_for()
        # They take turns, so that a slow moment of the machine hits them alike.
        turns = [(change(yardstick), change(visitor)) for _ in range(25)]
        bare, ours = map(statistics.median, zip(*turns, strict=True))
        steps = [visitor.page.evaluate(TIMED, stop) for stop in [*range(45, 76), *range(74, 44, -1)]]
    report("a step of the μ slider, median, ms", statistics.median(steps), most=50)
    report("a step of the μ slider, 95th percentile, ms", statistics.quantiles(steps, n=20)[-1], most=50)
    report("a new noise draw at n = 1000, ms", ours)
    report("a bare page with four charts, ms", bare)
    report("Explore / bare page", ours / bare, most=1.3)
