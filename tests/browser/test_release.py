import pytest

from tests.release.promise import assert_same_numbers, records
from tests.release.readings import downloaded_columns, page_numbers

LINKS, DOWNLOADS = records("links"), records("downloads")


@pytest.mark.parametrize("link", LINKS, ids=lambda link: link or "/")
def test_released_links_show_the_same_numbers(visit, link):
    visitor = visit(link)
    assert "cannot be used" not in visitor.page.inner_text("body")
    now = page_numbers(visitor, link)
    for then in LINKS[link]:
        assert_same_numbers(now, then, link)
    for then in DOWNLOADS.get(link, []):
        assert {button: downloaded_columns(visitor, button) for button in then} == then
