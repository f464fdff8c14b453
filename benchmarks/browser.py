"""Explore in Chromium: a step of each slider, the wait for stops, and a change of settings against a bare page."""

import statistics
import sys
from pathlib import Path

from benchmarks.timing import report
from tests.browser.harness import Visitor, chromium, new_tab, server

BARE = (
    *(sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("bare_page.py"))),
    *("--server.headless=true", "--server.address=localhost", "--browser.gatherUsageStats=false", "--server.port"),
)
# From the action until all four charts are drawn anew, and that frame is painted.
TIMED = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    const look = () => [...document.querySelectorAll('.js-plotly-plot')].map((plot) => [...plot.querySelectorAll(
        '.scatterlayer path')].map((path) => path.getAttribute('transform') ?? path.getAttribute('d')).join());
    const draws = () => document.querySelector('.rc-board')?.dataset.ready, drawn = draws();
    const done = () => (drawn ? draws() > Number(drawn) : look().every((now, i) => now !== before[i]));
    const before = look(), start = performance.now();
    [...document.querySelectorAll('.st-key-new-draw button')].find((button) => button.offsetWidth).click();
    do await frame(); while (!done() && performance.now() - start < 10000);
    await new Promise((painted) => setTimeout(painted));
    return performance.now() - start;
}"""
# From each input until its frame is painted, over all the stops and back, three times.
STEPS = """async (name) => {
    const range = document.querySelector(`.rc-slider[data-name=${name}] input[type=range]`), times = [];
    const up = Array.from({ length: Number(range.max) }, (_, i) => i), there = up.concat(up.map((i) => range.max - i));
    for (const stop of [...there, ...there, ...there]) {
        const start = performance.now();
        range.value = stop;
        range.dispatchEvent(new Event('input'));
        if (range.closest('.rc-board').dataset.stop !== range.value) throw new Error(`${name} did not follow`);
        await new Promise(requestAnimationFrame);
        await new Promise((painted) => setTimeout(painted));
        times.push(performance.now() - start);
    }
    return times;
}"""
WAIT = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    while (!document.querySelector('.rc-board[data-ready] .rc-beside')) await frame();
    const start = performance.now();
    while (document.querySelector('.rc-slider[data-live=false]:not(.rc-beside)')) await frame();
    return performance.now() - start;
}"""


def wait_for_stops(visitor, draw):
    """From the finished picture, with a noise draw whose stops the server has not seen."""
    visitor.page.goto(f"{visitor.address}/?draw={draw}")
    return visitor.page.evaluate(WAIT)


def report_steps(visitor, path, names):
    for name in names:
        visitor.open(path).page.locator(f".rc-slider[data-name={name}][data-live=true]").wait_for()
        steps = visitor.settle().page.evaluate(STEPS, name)
        report(f"/{path} a step of {name}, median, ms", statistics.median(steps), most=33)
        report(f"/{path} a step of {name}, 95th percentile, ms", statistics.quantiles(steps, n=20)[-1], most=50)


def change(visitor):
    visitor.page.bring_to_front()
    milliseconds = visitor.page.evaluate(TIMED)
    visitor.settle()
    return milliseconds


if __name__ == "__main__":
    with chromium() as browser, server(BARE) as (bare_address, _), server() as (address, _):
        yardstick, visitor = Visitor(new_tab(browser), bare_address).open(), Visitor(new_tab(browser), address).open()
        yardstick.page.locator(".js-plotly-plot .scatterlayer").nth(3).wait_for()
        # They take turns, so that a slow moment of the machine hits them alike.
        turns = [(change(yardstick), change(visitor)) for _ in range(25)]
        bare, ours = map(statistics.median, zip(*turns, strict=True))
        waits = [wait_for_stops(visitor, draw) for draw in range(100, 105)]
        report_steps(visitor, "", ("mu", "noise", "l"))
        report_steps(visitor, "?view=inside", ("i", "t"))
        report_steps(visitor, "learn?lesson=svd", ("k",))
    report("the stops of δ and l after the first picture, median, ms", statistics.median(waits), most=1000)
    report("a new noise draw at n = 1000, ms", ours)
    report("a bare page with four charts, ms", bare)
    report("Explore / bare page", ours / bare, most=1.3)
