import pytest

from tests.release.cases import page_numbers
from tests.release.promise import assert_same_numbers, each

LINKS = each("links")


@pytest.mark.parametrize(("link", "then"), LINKS, ids=[link or "/" for link, _ in LINKS])
def test_released_links_show_the_same_numbers(visit, link, then):
    visitor = visit(link)
    assert "cannot be used" not in visitor.page.inner_text("body")
    assert_same_numbers(page_numbers(visitor, link), then)
