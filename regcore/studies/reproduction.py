"""Repeat the experiments of Xiang and Zou's paper, with its settings and plain GCV."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from regcore._util.formats import duration, number, percent
from regcore.core.factorizations.sketch import DEFAULT_SAMPLES
from regcore.studies.comparison import LABELS, RANDOMIZED, Outcome, Step, run_method
from regcore.studies.lab import Lab
from regcore.studies.published import COLUMNS, Entry, published
from regcore.studies.setup import Setup, default_setup

HEADER = ("Method", "n", "T", "μ", "Error", "Quartiles", "Published T", "Published μ", "Published error", "Our error")
DRAWS = 21
AGREEMENT = 3.0
"""An error within this factor of the published one, which is a single draw, counts as reproduced."""


@dataclass(frozen=True)
class Cell:
    """A cell holds one method at one n in one table: medians over the draws, with the quartiles of μ and the error."""

    table: str
    seconds: float
    mu: tuple[float, float, float]
    error: tuple[float, float, float]
    shown: Outcome
    """The draw with the median error."""

    @property
    def n(self) -> int:
        return self.shown.setup.n

    @property
    def published(self) -> Entry | None:
        return published(self.table, self.n, self.shown.method)

    @property
    def label(self) -> str:
        method = self.shown.method
        return LABELS[method] + (f", l = {self.shown.setup.samples}" if method in RANDOMIZED else "")

    @property
    def reproduced(self) -> bool:
        return self.published is not None and 1 / AGREEMENT <= self.error[1] / self.published.error <= AGREEMENT

    @property
    def verdict(self) -> str:
        if self.published is None or self.reproduced:
            return "reproduced" if self.reproduced else "not in the paper"
        ratio = self.error[1] / self.published.error
        return f"differs: {max(ratio, 1 / ratio):.1f}× {'larger' if ratio > 1 else 'smaller'}"

    def row(self) -> tuple[str, ...]:
        """Return the texts under `HEADER`."""
        seconds, mu, error = self.published or (None, None, None)
        spread = f"{percent(self.error[0], 2)} to {percent(self.error[2], 2)}"
        ours = duration(self.seconds), number(self.mu[1]), percent(self.error[1]), spread
        return self.label, str(self.n), *ours, duration(seconds), number(mu), percent(error), self.verdict

    def record(self) -> dict[str, object]:
        """Return a row for CSV."""
        ours = zip(("mu_q1", "mu", "mu_q3", "error_q1", "error", "error_q3"), self.mu + self.error, strict=True)
        theirs = {f"published_{name}": getattr(self.published, name, None) for name in Entry._fields}
        start = {"table": self.table, "n": self.n, "method": self.label, "seconds": self.seconds}
        return start | dict(ours) | theirs | {"verdict": self.verdict}


def paper_setup(table: str, n: int) -> Setup:
    problem, _, example = table.partition("-")
    return replace(default_setup(problem, n, example=int(example or 1)), rule="gcv")


def figure_size(table: str) -> int:
    """Return the n at which the paper plots this table's solutions."""
    return 2000 if table == "i_laplace-2" else 1000


def reproduce(lab: Lab, table: str, n: int, method: str, draws: int = DRAWS) -> Cell:
    """Compute one cell of a table from `draws` noise draws."""
    setup = paper_setup(table, n)
    if method == "rsvd":
        setup = replace(setup, samples=DEFAULT_SAMPLES)
    results = [run_method(lab, replace(setup, draw=i), method) for i in range(draws)]
    figures = np.array([(result.seconds, result.parameter, result.error) for result in results], float)
    seconds, mu, error = np.percentile(figures, (25, 50, 75), axis=0).T
    shown = results[np.argsort(figures[:, 2])[draws // 2]]
    return Cell(table, float(seconds[1]), tuple(mu.tolist()), tuple(error.tolist()), shown)


def reproduction_steps(lab: Lab, tables: Iterable[str], sizes: Iterable[int], draws: int = DRAWS) -> list[Step[Cell]]:
    return [
        Step(f"{table}, n = {n}, {LABELS[method]}", partial(reproduce, lab, table, n, method, draws))
        for table in tables
        for n in sizes
        for method in (*COLUMNS, *(["rsvd"] if table.startswith("i_laplace") else []))
    ]


def findings(cells: list[Cell]) -> list[str]:
    """Return a sentence for each n at which one table's cells contradict the paper's ranking of RGSVD and CGSVD."""
    sentences = []
    by_case = {(cell.n, cell.shown.method): cell for cell in cells}
    for (n, method), fast in by_case.items():
        slow = by_case.get((n, "cgsvd"))
        if method != "rgsvd" or slow is None or not (fast.published and slow.published):
            continue
        claimed, found = fast.published.error / slow.published.error, fast.error[1] / slow.error[1]
        if claimed < 0.5 and found > 0.8:
            sentences.append(
                f"At n = {n} the paper's advantage for RGSVD does not reproduce: its error is {claimed:.2f} times "
                f"CGSVD's as published, and {found:.2f} times here."
            )
    return sentences
