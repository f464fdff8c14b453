"""This module turns a link of the app into a saved page, with no browser and no server."""

import re
from collections.abc import Callable, Sequence
from urllib.parse import parse_qsl, urlsplit

from regcore.plots.inside import matrix_chart
from regcore.studies.comparison import run_method
from regcore.studies.inside import matrix_sample
from regcore.studies.lab import Lab
from regcore.studies.setup import Experiment
from regcore.ui.reports.command import write_command
from regcore.ui.reports.course import lesson_html
from regcore.ui.reports.report import html_report
from regcore.ui.reports.views import answer_html, compare_html, explore_html, images_html
from regcore.ui.views import compare, paper
from regcore.ui.views.data.example import prepare_example
from regcore.ui.views.data.keywords import marked_range
from regcore.ui.views.data.solved import prepare_view
from regcore.ui.views.explore.content import State
from regcore.ui.views.explore.pins import Pin
from regcore.ui.views.images.gallery import compute_gallery
from regcore.ui.views.lessons import LESSONS
from regcore.ui.views.links import data, experiment, explore, images, lessons
from regcore.ui.views.links.fields import Parameters, Values
from regcore.ui.views.links.pins import pinned_setup

Tell = Callable[[str], None]
"""A function that receives each notice that the app would have shown."""


def _accept(lab: Lab, setup: Experiment, methods: Sequence[str], tell: Tell) -> tuple[str, ...]:
    """Return the methods that can solve this setup, and report why the others cannot. Raise ValueError if none can."""
    accepted, refusals = lab.require_some(setup, methods)
    for refusal in dict.fromkeys(refusals.values()):
        tell(refusal)
    return tuple(accepted)


def _explore(lab: Lab, values: Values, tell: Tell) -> str:
    setup, pins, matrix = experiment.make_setup(values), [], None
    if setup.entry.shape:
        tell("A link holds no uploaded matrix, so this is the example. For your own, use rc.explore or the app.")
    methods = _accept(lab, setup, [setup.variant] if setup.variant else values["methods"], tell)
    for text in values["pins"]:
        try:
            pins.append(Pin(text, run_method(lab, *pinned_setup(text, values), check=True)))
        except ValueError as error:
            tell(f"A pin cannot be shown. {error}")
    if values["view"] == "inside":
        matrix = matrix_chart(*matrix_sample(lab.problem(setup)))
    return explore_html(lab, State.from_link(values, setup, methods, pins, matrix))


def _compare(lab: Lab, values: Values, tell: Tell) -> str:
    setup, question = experiment.make_setup(values), compare.STUDIES[values["study"]]
    if setup.entry.shape:
        tell("A link holds no uploaded matrix, so this is the example. For your own, use regcore compare.")
    if obstacle := question.obstacle(setup):
        raise ValueError(obstacle)
    lab.require(setup, "rsvd")
    steps = question.steps(lab, setup, *[values["trials"]] * question.takes_count)
    return compare_html(setup, question.answer([step.compute() for step in steps]))


def _paper(lab: Lab, values: Values, tell: Tell) -> str:
    cells = [step.compute() for step in paper.paper_steps(lab, values["table"], values["scope"])]
    return answer_html(
        paper.TITLE, paper.present_table(cells, values["table"]), f"the table {paper.NAMES[values['table']]}"
    )


def _images(lab: Lab, values: Values, tell: Tell) -> str:
    if values["blurred"]:
        tell("A link holds no uploaded image, so this is the test card. For your own, save the page from the app.")
    setup = images.make_setup(values)
    wanted = [setup.main_method, *values["methods"]]
    if lab.refusal(setup, setup.main_method):
        raise ValueError(" ".join(dict.fromkeys(lab.sort_methods(setup, wanted)[1].values())))
    methods = _accept(lab, setup, wanted, tell)
    return images_html(compute_gallery(lab, setup, list(methods), values["row"]))


def _your_data(lab: Lab, values: Values, tell: Tell) -> str:
    tell("A link holds no uploaded file, so this is the example. For your own data, use regcore solve --report.")
    analyse, flags = prepare_example(values)
    return html_report(prepare_view(analyse(), None), write_command(flags), marked_range(values))


def _learn(lab: Lab, values: Values, tell: Tell) -> str:
    return lesson_html(lab, values["lesson"], {name: values[name] for name in LESSONS[values["lesson"]].CONTROLS})


PAGES: dict[str, tuple[Parameters, Callable[[Lab, Values, Tell], str]]] = {
    "explore": (explore.PARAMETERS, _explore),
    "compare": (compare.PARAMETERS, _compare),
    "paper": (paper.PARAMETERS, _paper),
    "images": (images.PARAMETERS, _images),
    "your_data": (data.PARAMETERS, _your_data),
    "learn": (lessons.PARAMETERS, _learn),
}
"""The URL parameters of each page that can be saved, and the function that writes its HTML."""


def export_link(link: str, tell: Tell) -> str:
    """Return the HTML of the page that `link`, a whole address or its path, leads to. Nothing is fetched."""
    parts = urlsplit(link if "://" in link or not re.match(r"[\w.-]+:\d+|localhost", link) else f"//{link}")
    name = parts.path.rstrip("/").rpartition("/")[2] or "explore"
    if name not in PAGES and parts.netloc and parts.path.endswith("/"):
        # The app may be served under a path of its own.
        name = "explore"
    if name not in PAGES:
        raise ValueError(f"The link leads to {name[:40]!r}, which is no page. The pages are {', '.join(PAGES)}.")
    parameters, write = PAGES[name]
    query = dict(parse_qsl(parts.query, keep_blank_values=True))
    chosen, ignored = parameters.read(query)
    notices = parameters.find_lost_pluses(parts.query)
    if ignored:
        given = ", ".join(f"{name}={query[name][:30]!r}" for name in ignored)
        causes = [
            cause.rstrip(".") + "." for name in ignored if (cause := parameters.fields[name].find_mistake(query[name]))
        ]
        advice = " ".join([*causes, *notices]) or "docs/app.md lists the values."
        raise ValueError(f"In the link, {given} cannot be used. {advice}")
    for notice in filter(None, [*notices, *(parameters.fields[name].describe_reading(query[name]) for name in chosen)]):
        tell(notice)
    if unknown := query.keys() - chosen.keys():
        tell(f"This page has no setting {', '.join(sorted(unknown))}.")
    return write(Lab(), parameters.values(chosen), tell)
