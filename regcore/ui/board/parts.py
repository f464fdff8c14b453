"""These classes describe a board: the charts, table, warnings and sliders that a page shows together."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from regcore.plots.chart import Chart
from regcore.plots.style import Style


@dataclass(frozen=True)
class Button:
    """A button stands at the end of a table row or a warning. A click sends the event `name` with `value`."""

    label: str
    help: str
    name: str
    value: Any


@dataclass(frozen=True)
class Line:
    """A line is one row of the table. `steps` holds its cells at each stop of the slider for μ or k."""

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
    """A readout is the table of a board."""

    header: Sequence[str]
    lines: Sequence[Line]
    wrap: bool = False
    widths: Sequence[int] = ()
    """The widths of the columns, in percent."""
    fold: str = ""
    """The words that describe the folded lines, as in "the other 3 peaks"."""


@dataclass(frozen=True)
class Row:
    """A row holds charts side by side. `weights` are their relative widths, and the other sizes are in pixels."""

    charts: Sequence[Chart]
    height: int = 300
    weights: Sequence[float] = field(default_factory=tuple)
    least_width: int = 290


@dataclass(frozen=True)
class Content:
    """The content is everything on a board that a slider can change."""

    rows: Sequence[Row] = ()
    readout: Readout | None = None
    warnings: Sequence[str] = ()
    finding: str = ""
    """A sentence that states the result. Text between double asterisks is bold."""
    picked: tuple[float, str] | None = None
    """The μ or k in use, as a number and as text, so that its slider can follow when another slider moves."""
    remedies: Mapping[str, Button] = field(default_factory=dict)
    """The buttons that remedy warnings, keyed by the text of the warning."""


@dataclass(frozen=True)
class FrameSource:
    """A track computes the content at each stop of a slider. `key` holds everything that the content depends on."""

    key: Hashable
    content: Callable[[Any], Content]
    follow: bool = False
    """Whether axes may also narrow to follow the data. Otherwise they only widen."""
    checked: bool = True
    """Whether the warnings are computed anew for each frame, and not just carried along."""
    private: bool = False
    """Whether it comes from a visitor's own file, and must not be kept on the server."""


@dataclass(frozen=True, kw_only=True)
class Slider:
    """A slider moves among the values in `stops`.

    Releasing it sends the event `name` with the stop, and typing a value sends that event with the text.
    """

    name: str
    symbol: str
    label: str
    """The name of the slider for screen readers."""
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
    """Whether the traces and table rows themselves hold their values at every stop, so that no track is needed."""
    track: FrameSource | None = None
    """The source of the precomputed frames. A slider that has none and is not `stepped` applies on release."""
    below_row: int | None = None
    beside: str = ""
    """The name of a slider beside which this one appears only as a play button. Pressing it fetches the frames."""

    @property
    def token(self) -> str:
        """A hash that identifies the track's frames in the browser and the cache, or "" without a track."""
        if self.track is None:
            return ""
        return hashlib.sha256(repr((self.name, self.track.key, self.stops)).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Board:
    """A board holds a table, sliders, warnings and rows of charts, which change together."""

    content: Content
    sliders: Sequence[Slider] = ()
    unlisted: Sequence[str] = ()
    """The names that legends leave out."""
    fit: bool = False
    """Whether the rows share the height of the window."""
    tip: str = ""
    """A hint that stands where warnings would. Dismissing it sends the event "tip"."""
    knots: int = 0
    """The number of knots of a curve that can be drawn on the first chart and is sent as the event "x", or 0."""
    subject: Hashable = None
    """A key for what is shown. Charts keep their zoom while it stays the same."""

    @property
    def labels(self) -> dict[str, str]:
        """The labels of the sliders, keyed by the names of their events."""
        return {slider.name: slider.label for slider in self.sliders}
