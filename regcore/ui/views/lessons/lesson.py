"""What a lesson is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from regcore.studies.setup import Setup
from regcore.ui.board.parts import Content, Readout, Row


@dataclass(frozen=True)
class Control:
    label: str
    labels: Mapping[Any, str]
    """Its values, and how each reads."""
    default: Any
    help: str
    slider: bool = True
    check: Callable[[str], None] | None = None
    """With this it is typed, and its labels serve only where there is no server. It raises for a bad text."""


@dataclass(frozen=True, kw_only=True)
class Lesson:
    text: str
    finding: str
    """What the figure shows at these settings."""
    rows: Sequence[Row]
    table: Readout | None = None
    exercise: str
    answer: str
    setup: Setup
    methods: tuple[str, ...] = ("csvd",)
    """With `setup`, the state in which Explore opens."""
    facts: Mapping[str, Any]
    """The computed values that the prose rests on, for the tests."""

    @property
    def figure(self) -> Content:
        return Content(self.rows, self.table, finding=self.finding)
