"""Four tabs of Your data on a slow nonnegative problem: what another visitor sees, and what stops when they close."""

import tempfile
import time
import urllib.request
from pathlib import Path

import numpy as np

import regcore as rc
from benchmarks.browser import change
from benchmarks.timing import report
from tests.browser.harness import Visitor, chromium, new_tab, seconds_until_idle, server

TABS, SIZE = 4, 2000


def busy_tabs(browser, address, folder):
    """Each has its own b, and none gets it before all have read A."""
    problem = rc.problems.heat(SIZE)
    np.save(folder / "A.npy", problem.A)
    tabs = [Visitor(new_tab(browser), address).open("your_data?input=matrices&nonnegative=1") for _ in range(TABS)]
    for tab in tabs:
        tab.upload("A", folder / "A.npy")
    for seed, tab in enumerate(tabs):
        np.save(file := folder / f"b{seed}.npy", rc.add_noise(problem.b, 1e-3, seed=seed))
        tab.widget("b").locator("input[type=file]").set_input_files(file)
    for tab in tabs:
        tab.widget("progress").get_by_text("Solving").wait_for()
    return tabs


def health_check(address):
    start = time.perf_counter()
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{address}/_stcore/health").close()
    seconds = time.perf_counter() - start
    time.sleep(0.2)
    return seconds


if __name__ == "__main__":
    with chromium() as browser, server() as (address, process), tempfile.TemporaryDirectory() as folder:
        other = Visitor(new_tab(browser), address).open()
        tabs = busy_tabs(browser, address, Path(folder))
        report("the health check, slowest of ten, s", max(health_check(address) for _ in range(10)), most=1)
        report("a new draw on Explore, slowest of five, s", max(change(other) for _ in range(5)) / 1000, most=2)
        report("tabs that are still solving", sum("Solving" in tab.text for tab in tabs), least=TABS)
        for visitor in (other, *tabs):
            visitor.page.close()
        report("from closing the tabs to an idle server, s", seconds_until_idle(process) or np.inf, most=5)
