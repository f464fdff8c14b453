"""What a board is made of."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from regcore.plots.chart import Chart
from regcore.plots.style import Style


@dataclass(frozen=True)
class Button:
    """At the end of a line or of a warning. A click sends the event `name` with `value`."""

    label: str
    help: str
    name: str
    value: Any


@dataclass(frozen=True)
class Line:
    """A row of the table. `steps` holds its cells at each stop of the slider for μ or k."""

    cells: Sequence[str]
    style: Style | None = None
    steps: Sequence[Sequence[str]] = ()
    button: Button | None = None
    doubtful: bool = False
    faint: bool = False
    folded: bool = False
    """Whether it is hidden until the table is unfolded."""


@dataclass(frozen=True)
class Readout:
    header: Sequence[str]
    lines: Sequence[Line]
    wrap: bool = False
    widths: Sequence[int] = ()
    """Of the columns, in percent."""
    fold: str = ""
    """What the folded lines are."""


@dataclass(frozen=True)
class Row:
    charts: Sequence[Chart]
    height: int = 300
    weights: Sequence[float] = field(default_factory=tuple)
    least_width: int = 290


@dataclass(frozen=True)
class Content:
    """Everything on a board that a slider can change."""

    rows: Sequence[Row] = ()
    readout: Readout | None = None
    warnings: Sequence[str] = ()
    finding: str = ""
    """A sentence, in which **this** is bold."""
    picked: tuple[float, str] | None = None
    """The parameter in use, as a number and as text, for its slider to follow the others."""
    remedies: Mapping[str, Button] = field(default_factory=dict)
    """By the text of their warnings."""


@dataclass(frozen=True)
class Track:
    """The content at each stop of a slider. `key` holds all that it depends on."""

    key: Hashable
    content: Callable[[Any], Content]
    follow: bool = False
    """Whether axes that would only widen also narrow."""
    checked: bool = True
    """Whether the warnings are those of each stop, and not just carried along."""
    private: bool = False
    """Whether it comes from a visitor's own file, and must not be kept on the server."""


@dataclass(frozen=True, kw_only=True)
class Slider:
    """Letting it go sends the event `name` with the stop, and typing sends it with the text."""

    name: str
    symbol: str
    label: str
    """Its name for screen readers."""
    help: str = ""
    stops: Sequence[Any]
    labels: Sequence[str]
    position: int
    value: str
    typed: bool = True
    status: str = ""
    reset: str = ""
    """The label of a button that sends the event with no value."""
    stepped: bool = False
    """Whether the traces and lines themselves hold their values at its stops."""
    track: Track | None = None
    """With neither this nor steps, the slider applies on release."""
    below_row: int | None = None
    beside: str = ""
    """The slider on whose line this one is only a play button. Its stops are fetched when that is pressed."""

    @property
    def token(self) -> str:
        """Names the stops of the track in the browser."""
        if self.track is None:
            return ""
        return hashlib.sha256(repr((self.name, self.track.key, self.stops)).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Board:
    """A table, sliders, warnings and rows of charts, which move together."""

    content: Content
    sliders: Sequence[Slider] = ()
    unlisted: Sequence[str] = ()
    """The names that legends leave out."""
    fit: bool = False
    """Whether the rows share the height of the window."""
    tip: str = ""
    """It stands where warnings would, and dismissing it sends the event "tip"."""
    knots: int = 0
    """With these, a curve can be drawn on the first chart, and is sent as the event "x"."""
    subject: Hashable = None
    """Charts keep their zoom while this stays the same."""

    @property
    def labels(self) -> dict[str, str]:
        """Of the sliders, by the names of their events."""
        return {slider.name: slider.label for slider in self.sliders}
