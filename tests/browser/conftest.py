import pytest

from tests.browser.harness import CHROMIUM, Visitor, chromium, new_tab, require, server


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def browser():
    require(CHROMIUM, "Chromium", "chromium")
    with chromium() as browser:
        yield browser.new_context()


@pytest.fixture(scope="package")
def served():
    with server() as address_and_process:
        yield address_and_process


@pytest.fixture
def address(served):
    return served[0]


@pytest.fixture(scope="package")
def spare_tabs():
    """A used tab opens the app in half the time. Each load is a new visitor to the server."""
    return []


@pytest.fixture
def visit(browser, address, spare_tabs):
    visitors = []

    def visit(path="", at=address, **display):
        visitors.append(Visitor(spare_tabs.pop() if spare_tabs else new_tab(browser), at, **display))
        return visitors[-1].open(path)

    yield visit
    for visitor in reversed(visitors):
        visitor.leave(to=address)
        spare_tabs.append(visitor.page)
    assert not [fault for visitor in visitors for fault in visitor.faults]
