"""What happens when l, n, the noise, L, the noise draw or the sketch varies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from pages.board.board import board
from pages.controls.downloads import download_table
from pages.state.settings import Settings
from pages.work.lab import lab
from pages.work.study import Study
from regcore.board.parts import Line, Readout, Row
from regcore.formats import number, percent
from regcore.operators.catalogue import ORDERS, PENALTIES
from regcore.plots.comparisons import in_drawing_order, match_mark, overlay_chart, sweep_chart, trials_chart
from regcore.plots.style import METHOD_STYLES
from regcore.solving.rules import RULES
from regcore.studies import comparison
from regcore.studies.comparison import LABELS, MATCH, RANDOMIZED, Outcome, Step
from regcore.studies.setup import Setup
from regcore.studies.trials import Trials, by_rule, trial_steps

SKETCHES = 30


def _samples(results: Sequence[Outcome]) -> None:
    measures = ("time",) if results[0].error is None else ("error", "time")
    charts = [sweep_chart(results, "samples", "l", measure) for measure in measures]
    sentences = []
    for method in RANDOMIZED:
        if match := comparison.smallest_match(results, method):
            for chart, measure in zip(charts, measures, strict=True):
                chart.traces.append(match_mark(match, measure))
        verdict = (
            f"matches CGSVD from **l = {match.setup.samples}**"
            if match
            else "does not match CGSVD at the largest l tried"
        )
        sentences.append(f"{LABELS[method]} {verdict}.")
    board("samples", [Row(charts, 420)])
    if results[0].method == comparison.REFERENCE:
        st.write(" ".join(sentences))
        st.caption(
            f"Rings mark these. A sketch matches when its solution is within {MATCH:.0%} of CGSVD's, at that l and "
            "all larger ones."
        )


def _size(results: Sequence[Outcome]) -> None:
    board("size", [Row([sweep_chart(results, "n", "n", "time")], 440)])
    st.caption(
        "For a dense n × n matrix, the work of the exact methods grows as n³ and that of the randomized ones as n² l."
    )


def _noise(results: Sequence[Outcome]) -> None:
    board("noise", [Row([sweep_chart(results, "noise", "noise level δ", "error")], 440)])
    st.caption("The same draw of noise, scaled. A curve that levels off to the left is limited by its sketch or by L.")


def _orders(results: Sequence[Outcome]) -> None:
    charts, cells = [], {result.method: [LABELS[result.method]] for result in in_drawing_order(results)}
    for penalty in ORDERS:
        if own := [result for result in results if result.setup.penalty == penalty]:
            charts.append(overlay_chart(own, PENALTIES[penalty].label))
        for result in own:
            error = "" if result.error is None else f"error {percent(result.error)}, "
            cells[result.method].append(f"{error}{result.setup.symbol} = {number(result.parameter, 2)}")
    header = ["Method", *(PENALTIES[penalty].label for penalty in ORDERS)]
    lines = [Line(row, METHOD_STYLES[method]) for method, row in cells.items()]
    board("orders", [Row(charts[:2], 235), Row(charts[2:], 235)], readout=Readout(header, lines))


def _trials(results: Sequence[Trials]) -> None:
    lines, groups = [], by_rule(results)
    for rule, (first, *others) in groups.items():
        differing = [f"{LABELS[r.method]}: {percent(r.median, 2)}, {r.failures} fail" for r in others]
        numbers = [percent(first.median, 2), percent(float(np.percentile(first.errors, 90)), 2), str(first.failures)]
        lines.append(Line([RULES[rule].label, *numbers, "; ".join(differing) or "about the same"]))
    method = LABELS[next(iter(groups.values()))[0].method]
    header = [f"Rule, with {method}", "Median error", "9 in 10 are under", "Failures", "The other methods"]
    board("trials", [Row([trials_chart(groups)], 300)], readout=Readout(header, lines))
    st.caption(
        f"Each box holds {len(results[0].errors)} trials. A trial fails when its error is above 10% and above ten "
        "times the best that any parameter gives. Another method gets a box of its own only where it differs."
    )


@dataclass(frozen=True)
class View:
    label: str
    steps: Callable[[Setup, Settings], Sequence[Step[Any]]]
    draw: Callable[[Any], None]
    needs_exact: bool = False


def _sweep(steps: Callable[..., Sequence[Step[Outcome]]], setup: Setup, settings: Settings) -> Sequence[Step[Outcome]]:
    return steps(lab(), setup)


def _draw_steps(setup: Setup, settings: Settings) -> Sequence[Step[Trials]]:
    with st.sidebar:
        settings.widget(
            st.number_input, "trials", "Noise draws", 10, 1000, step=50, help="One factorization serves them all."
        )
    return trial_steps(lab(), setup, settings["trials"], "draw")


VIEWS = {
    "samples": View("Vary l", partial(_sweep, comparison.sweep_samples), _samples),
    "size": View("Vary n", partial(_sweep, comparison.sweep_size), _size),
    "noise": View("Vary the noise", partial(_sweep, comparison.sweep_noise), _noise, needs_exact=True),
    "orders": View("Vary L", partial(_sweep, comparison.sweep_orders), _orders),
    "draws": View("Many noise draws", _draw_steps, _trials, needs_exact=True),
    "sketches": View(
        "Many sketches", lambda setup, _: trial_steps(lab(), setup, SKETCHES, "sketch"), _trials, needs_exact=True
    ),
}


def show(name: str, setup: Setup, settings: Settings) -> Study[Any] | None:
    view = VIEWS[name]
    if view.needs_exact and not setup.known:
        st.info(f"This study measures the error, and {setup.problem} has no exact solution. Choose another problem.")
        return None
    study = Study(name, (setup, settings["trials"]), view.steps(setup, settings))
    if study.results:
        view.draw(study.results)
        download_table([result.record() for result in study.results], f"{name}.csv")
    return study
