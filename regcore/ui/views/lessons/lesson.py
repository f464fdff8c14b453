"""These classes describe a lesson and its controls."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from regcore.studies.setup import Setup
from regcore.ui.board.parts import Content, Readout, Row


@dataclass(frozen=True)
class Control:
    """A control is a slider, a choice or a text box with which the reader varies a lesson."""

    label: str
    labels: Mapping[Any, str]
    """The values of the control, each with its label."""
    default: Any
    help: str
    slider: bool = True
    check: Callable[[str], object] | None = None
    """A function that raises ValueError for a bad text.

    A control that has one is a text box, and its labels serve as choices only where there is no server.
    """


@dataclass(frozen=True, kw_only=True)
class Lesson:
    """A lesson holds its text, figure and exercise for one setting of its controls."""

    text: str
    finding: str
    """A sentence on what the figure shows at these settings."""
    rows: Sequence[Row]
    table: Readout | None = None
    exercise: str
    answer: str
    setup: Setup
    methods: tuple[str, ...] = ("csvd",)
    """The methods with which Explore opens `setup`."""
    facts: Mapping[str, Any]
    """The computed values that the prose rests on, for the tests."""

    @property
    def figure(self) -> Content:
        return Content(self.rows, self.table, finding=self.finding)
