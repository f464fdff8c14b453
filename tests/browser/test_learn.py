import pytest

from regcore.ui.views.lessons import LESSONS
from tests.browser.harness import PHONE
from tests.oracles import distance


def test_a_student_goes_through_every_lesson_on_a_phone(visit):
    visitor = visit("learn", viewport=PHONE, color_scheme="dark")
    for name, lesson in LESSONS.items():
        if name != "naive":
            visitor.click("Next lesson")
            assert visitor.page.url.endswith(f"lesson={name}")
        before = visitor.text
        assert lesson.QUESTION in before
        key, control = next(iter(lesson.CONTROLS.items()))
        if control.slider:
            visitor.slider(key).locator("input[type=range]").press("ArrowRight")
            visitor.page.wait_for_url(f"**{key}=*")
            visitor.settle()
        elif control.check:
            visitor.type(f"learn-{key}", "exp(-s t)")
        else:
            others = [label for value, label in control.labels.items() if value != control.default]
            visitor.widget(f"learn-{key}").get_by_text(others[-1]).click()
            visitor.settle()
        assert visitor.text != before
        assert not visitor.page.locator(".katex-error").count()
        assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


@pytest.mark.tour
def test_explore_opens_in_the_lessons_state(visit):
    visitor = visit("learn?lesson=sketch-failures&case=subspace&remedy=prior")
    shown = visitor.curve("Solution", "RGSVD")
    assert "Transforming first leaves" not in visitor.text
    visitor.click("Answer")
    assert "Transforming first leaves" in visitor.text
    visitor.click("Open this in Explore")
    assert "i_laplace" in visitor.text
    # Beyond the rank of A, RGSVD follows rounding.
    assert distance(visitor.curve("Solution", "RGSVD"), shown) < 2e-4
    visitor.page.go_back()
    assert "lesson=sketch-failures" in visitor.settle().page.url
