import os

import pytest

from tests.browser.harness import CHROMIUM, Visitor, chromium, server


@pytest.fixture(scope="package")
def browser():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("REGCORE_REQUIRE_BROWSER") else pytest.skip)(
            "Chromium is not on PATH. Install it, for example with `sudo apt-get install chromium`."
        )
    with chromium() as browser:
        # Each tab is a visitor of its own to the server. Sharing a context shares the cache of scripts.
        yield browser.new_context()


@pytest.fixture(scope="package")
def address(browser):
    with server() as (address, _):
        yield address


@pytest.fixture
def visit(browser, address):
    visitors = []

    def visit(path="", at=address, **display):
        visitors.append(Visitor(browser, at, **display))
        return visitors[-1].open(path)

    yield visit
    for visitor in visitors:
        visitor.page.close()
    assert not [fault for visitor in visitors for fault in visitor.faults]
