"""This module presents the studies of the Compare page, which run all methods on the same data or vary one setting."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from regcore._util.formats import MISSING, duration, number, percent
from regcore.core.operators.catalogue import ORDERS
from regcore.core.solving.rules import RULES
from regcore.plots.comparisons import (
    floor_line,
    in_drawing_order,
    map_chart,
    match_mark,
    overlay_chart,
    pointwise_chart,
    solution_charts,
    sweep_chart,
    trials_chart,
)
from regcore.plots.style import METHOD_STYLES
from regcore.studies import comparison
from regcore.studies.comparison import LABELS, MATCH, RANDOMIZED, REFERENCE, Outcome, Step
from regcore.studies.distance_map import Column, list_noises, map_steps
from regcore.studies.setup import Setup
from regcore.studies.trials import Trials, by_rule, trial_steps
from regcore.ui.board.parts import Content, Line, Readout, Row
from regcore.ui.views.links.experiment import parameters
from regcore.ui.views.links.fields import one_of, whole
from regcore.ui.views.readouts import NO_EXACT_SOLUTION, merge_warnings
from regcore.ui.views.verdict import write_verdict

SKETCHES = 30
"""The number of random sketches in the study "Many sketches"."""


@dataclass(frozen=True)
class Answer:
    """An answer is what a study shows for its results so far."""

    content: Content
    records: Sequence[dict[str, object]]
    """The rows of the CSV download."""
    notes: Sequence[str] = ()
    verdict: str = ""
    """The conclusion, which is valid only once the study has finished."""


def _records(results: Sequence[Outcome] | Sequence[Trials]) -> list[dict[str, object]]:
    return [result.record() for result in results]


def _methods(found: Sequence[Outcome]) -> Answer:
    """Present the time, error and solution of every method on the same data."""
    results = in_drawing_order(list({result.method: result for result in found}.values()))
    reference = next((result.seconds for result in results if result.method == REFERENCE), None)
    symbol, known = results[0].setup.symbol, results[0].exact is not None
    lines, records = [], []
    for result in results:
        speed_up = reference and reference / result.seconds
        cells = [duration(result.seconds), f"{number(speed_up, 2)}×" if speed_up else MISSING, number(result.parameter)]
        cells += [*([percent(result.error)] if known else []), number(result.gap, 2), number(result.passes)]
        lines.append(Line([result.label, *cells], METHOD_STYLES[result.method]))
        records.append(
            result.record() | {"speed_up": speed_up, "distance_from_exact": result.gap, "passes": result.passes}
        )
    header = ["Method", "Time", "Speed-up over CGSVD", symbol, *(["Relative error"] if known else [])]
    header += ["Distance from CGSVD", "Passes over A"]
    grid = results[0].setup.grid
    charts = [*solution_charts(results), *([pointwise_chart(results)] if known and not grid else [])]
    warnings = merge_warnings((result.label, result.warnings) for result in results)
    note = (
        f"The time covers factorizing, choosing {symbol} and solving. The distance is from the "
        f"exact regularized solution at the method's own {symbol}, so it is what the shortcut alone costs. It is "
        "relative to that solution without its part in the null space of L, so a background cannot flatter it. A "
        "sketch reads A two or three times, with l vectors at once. Krylov solves the full problem, and reads A twice "
        "for each of its steps."
    )
    content = Content(
        [Row(charts, 200 if grid else 300, least_width=130 if grid else 290)], Readout(header, lines), warnings
    )
    return Answer(content, records, [note] if known else [note, NO_EXACT_SOLUTION])


def _samples(found: Sequence[Outcome]) -> Answer:
    """Present the accuracy and the time against the sketch size l."""
    judged = comparison.with_gaps(found)
    results = [result for result in judged if result is judged[0] or result.method in RANDOMIZED]
    sketches = [result for result in results if result.method in RANDOMIZED]
    if not sketches:
        return Answer(Content(), _records(results))
    measures = ["error"] * (sketches[0].error is not None) + ["distance"] * (sketches[0].gap is not None) + ["time"]
    charts = [sweep_chart(results, "samples", "l", measure) for measure in measures]
    for match in filter(None, (comparison.smallest_match(results, method) for method in RANDOMIZED)):
        for chart, measure in zip(charts, measures, strict=True):
            chart.traces.append(match_mark(match, measure))
    note = (
        f"A ring marks the least l of those tried from which a sketch stays within {MATCH:.0%} of the exact method. "
        "Each chooses its own parameter."
    )
    if judged[0].floor > MATCH / 10:
        charts[-2].traces.append(floor_line(judged[0].floor, [result.setup.samples for result in sketches]))
        note += f" RGSVD cannot pass the floor, the distance of {judged[0].label}'s x from the row space of A."
    warnings = merge_warnings([(judged[0].label, judged[0].warnings)])
    return Answer(Content([Row(charts, 420)], warnings=warnings), _records(results), [note], write_verdict(judged))


def _map(columns: Sequence[Column]) -> Answer:
    """Present RGSVD's distance over the sketch size and the noise level."""
    note = (
        f"On the bright side of the red line, RGSVD is within {MATCH:.0%} of the exact method. Each chooses its own "
        "parameter in every cell, and the distance is relative to x without its part in the null space of L."
    )
    if columns[0].setup.measured:
        note += " δ is added to the noise that your b has already."
    records = [record for column in columns for record in column.records()]
    return Answer(Content([Row([map_chart(columns)], 440)]), records, [note])


def open_cell(columns: Sequence[Column], cell: object) -> Setup | None:
    """Return the setup of the map's cell that a click names as "column_row", or None for any other event."""
    for across, column in enumerate(columns):
        for up, noise in enumerate(list_noises(column.setup)):
            if cell == f"{across}_{up}":
                return replace(column.setup, noise=noise)
    return None


def _size(results: Sequence[Outcome]) -> Answer:
    """Present the time against the problem size n."""
    note = "For a dense n × n matrix, the work of exact methods grows as n³ and that of randomized ones as n² l."
    return Answer(Content([Row([sweep_chart(results, "n", "n", "time")], 440)]), _records(results), [note])


def _noise(results: Sequence[Outcome]) -> Answer:
    """Present the error against the noise level."""
    chart = sweep_chart(results, "noise", "noise level δ", "error")
    note = "The same draw of noise, scaled. A curve that levels off to the left is limited by its sketch or by L."
    if results[0].setup.measured:
        note = "δ is added to the noise that your b has already, so the curves level off to the left at that."
    return Answer(Content([Row([chart], 440)]), _records(results), [note])


def _orders(results: Sequence[Outcome]) -> Answer:
    """Present the solutions for each order of the penalty L."""
    charts, cells = [], {result.method: [LABELS[result.method]] for result in in_drawing_order(results)}
    setup, rows = results[0].setup, []
    labels = {name: setup.penalties[name].label for name in (setup.penalties if setup.grid else ORDERS)}
    for penalty, label in labels.items():
        own = [result for result in results if result.setup.penalty == penalty]
        if own and setup.grid:
            pictures = [replace(chart, title=f"{chart.title}, {label}") for chart in solution_charts(own)[-len(own) :]]
            rows.append(Row(pictures, 210, least_width=150))
        elif own:
            charts.append(overlay_chart(own, label))
        for result in own:
            error = "" if result.error is None else f"error {percent(result.error)}, "
            cells[result.method].append(f"{error}{result.setup.symbol} = {number(result.parameter, 2)}")
    header = ["Method", *labels.values()]
    lines = [Line(row, METHOD_STYLES[method]) for method, row in cells.items()]
    return Answer(
        Content(rows or [Row(charts[:2], 235), Row(charts[2:], 235)], Readout(header, lines)), _records(results)
    )


def _trials(results: Sequence[Trials]) -> Answer:
    """Present the distribution of each rule's errors over many noise draws or sketches."""
    lines, groups = [], by_rule(results)
    for rule, (first, *others) in groups.items():
        differing = [f"{LABELS[r.method]}: {percent(r.median, 2)}, {r.failures} fail" for r in others]
        numbers = [percent(first.median, 2), percent(float(np.percentile(first.errors, 90)), 2), str(first.failures)]
        lines.append(Line([RULES[rule].label, *numbers, "; ".join(differing) or "about the same"]))
    method = LABELS[next(iter(groups.values()))[0].method]
    header = [f"Rule, with {method}", "Median error", "9 in 10 are under", "Failures", "The other methods"]
    note = (
        f"Each box holds {len(results[0].errors)} trials. A trial fails when its error is above 10% and above ten "
        "times the best that any parameter gives. Another method gets a box of its own only where it differs."
    )
    return Answer(Content([Row([trials_chart(groups)], 300)], Readout(header, lines)), _records(results), [note])


def write_title(setup: Setup) -> str:
    return f"Exact against randomized, on {setup.name}"


@dataclass(frozen=True)
class Question:
    """A question defines one study: the steps that compute it, and the function that presents their results."""

    label: str
    steps: Callable[..., Sequence[Step[Any]]]
    """A function that lists the steps for a lab and a setup, and for a `count` if `takes_count` is set."""
    answer: Callable[[Any], Answer]
    needs_exact: bool = False
    takes_count: bool = False
    varies_n: bool = False

    def obstacle(self, setup: Setup) -> str:
        """Return the reason why the study makes no sense for this setup, or an empty string."""
        if self.varies_n and setup.entry.shape:
            return "A matrix has one size. To vary n, type its kernel under Your formula."
        if self.needs_exact and not setup.known:
            return f"This study measures the error, and {setup.name} has no exact solution. Choose a shape for x."
        if self.takes_count and setup.measured and not setup.noise:
            return "Your b has one draw of noise. Raise δ to add others, or choose a shape for x."
        return ""


STUDIES = {
    "methods": Question("All methods", comparison.all_methods, _methods),
    "samples": Question("Vary l", comparison.sweep_samples, _samples),
    "map": Question("Map of l and δ", map_steps, _map),
    "size": Question("Vary n", comparison.sweep_size, _size, varies_n=True),
    "noise": Question("Vary the noise", comparison.sweep_noise, _noise, needs_exact=True),
    "orders": Question("Vary L", comparison.sweep_orders, _orders),
    "draws": Question(
        "Many noise draws", partial(trial_steps, vary="draw"), _trials, needs_exact=True, takes_count=True
    ),
    "sketches": Question(
        "Many sketches", partial(trial_steps, count=SKETCHES, vary="sketch"), _trials, needs_exact=True
    ),
}
PARAMETERS = parameters({"study": one_of(STUDIES, "methods"), "trials": whole(10, 1000, 200)})
