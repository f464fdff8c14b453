"""This module writes the lessons as a static site, from the same modules that the app uses."""

from collections.abc import Iterator, Mapping
from html import escape
from itertools import product
from typing import Any

from plotly.offline import get_plotlyjs, get_plotlyjs_version

from regcore.studies.lab import Lab
from regcore.ui.reports import markup
from regcore.ui.reports.page import board_html, document, header
from regcore.ui.views.lessons import LESSONS, TITLES
from regcore.ui.views.lessons.board import make_board
from regcore.ui.views.lessons.lesson import Control

COURSE = "Ill-posed problems"
NEEDS_THE_APP = "Typing a kernel of your own needs the regcore app. Here, choose among these."


def _choices(name: str, control: Control, labels: Mapping[Any, str], chosen: Any) -> str:
    """Return the HTML of the radio buttons for one control."""
    buttons = (
        f'<label><input type="radio" name="{name}" value="{place}" autocomplete="off"{" checked" * (value == chosen)}> '
        f"{escape(label)}</label>"
        for place, (value, label) in enumerate(labels.items())
    )
    remark = markup.note(NEEDS_THE_APP if control.check else "")
    return f"{remark}<fieldset><legend>{escape(control.label)}</legend>{''.join(buttons)}</fieldset>"


def _lesson_parts(lab: Lab, name: str, chosen: Mapping[str, Any]) -> list[str]:
    """Return the HTML of a lesson's text and board for every combination of choices. The page shows one at a time."""
    lesson, words, figures = LESSONS[name], [], []
    choices = {key: dict(control.labels) for key, control in lesson.CONTROLS.items() if not control.slider}
    for key, labels in choices.items():
        labels.setdefault(chosen[key], chosen[key])
        figures.append(_choices(key, lesson.CONTROLS[key], labels, chosen[key]))
    for combination in product(*(enumerate(labels) for labels in choices.values())):
        values = dict(chosen) | {key: value for key, (_, value) in zip(choices, combination, strict=True)}
        content = lesson.compose(lab, **values)
        mark = f'data-choice="{"-".join(str(place) for place, _ in combination)}"{" hidden" * (values != chosen)}'
        text = markup.prose(f"{content.text}\n\n**Try it.** {content.exercise}")
        words.append(
            f"<div {mark}>{text}<details><summary>Answer</summary>{markup.prose(content.answer)}</details></div>"
        )
        figures.append(f"<div {mark}>{board_html(make_board(lab, name, values, content))}</div>")
    return [header(lesson.QUESTION), '<div class="lesson"><div>', *words, "</div><div>", *figures, "</div></div>"]


def lesson_html(lab: Lab, name: str, chosen: Mapping[str, Any]) -> str:
    """Return one lesson as a self-contained HTML page."""
    return document(LESSONS[name].TITLE, _lesson_parts(lab, name, chosen))


def _navigation(current: str) -> str:
    """Return the HTML of the links to all lessons, with the current one marked."""
    links = (
        f'<a href="{name}.html"{" aria-current=page" * (name == current)}>{escape(title)}</a>'
        for name, title in TITLES.items()
    )
    return f"<nav>{''.join(links)}</nav>"


def course_files(lab: Lab) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each file of the site."""
    plotly = f"plotly-{get_plotlyjs_version()}.min.js"
    yield plotly, get_plotlyjs()
    entries = (
        f'<li><a href="{name}.html">{escape(one.TITLE)}</a> · {escape(one.QUESTION)}</li>'
        for name, one in LESSONS.items()
    )
    yield "index.html", document(COURSE, [header(COURSE), "<ol>", *entries, "</ol>"], plotly_file=plotly)
    for name, lesson in LESSONS.items():
        parts = _lesson_parts(lab, name, {key: control.default for key, control in lesson.CONTROLS.items()})
        yield f"{name}.html", document(lesson.TITLE, [_navigation(name), *parts], plotly_file=plotly)
