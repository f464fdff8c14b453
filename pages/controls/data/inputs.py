"""Define what the sidebar of the Your data page hands to the page."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from pages.work.watching import recall, run_on_upload
from regcore.core.factorizations.memory import dense_bytes
from regcore.measurements.series import Series
from regcore.ui.views.data.solved import DataView, prepare_view
from regcore.ui.views.links.choices import BY_HAND


@dataclass
class Inputs:
    """This collects what the sidebar has read, and how to solve it."""

    example: str = ""
    """The description of the worked example, or an empty string for the user's own files."""
    guess: str = ""
    """A note on which columns were taken, where that was not certain."""
    previews: list[Callable[[], None]] = field(default_factory=list)
    notation: Any = None
    """The place in the sidebar for the decimal mark and the dates."""
    refusal: str = ""
    """The reason why there is nothing to analyse. What was read until then stays in view."""
    analyse: Callable[[], Series] | None = None
    flags: dict[str, Any] = field(default_factory=dict)
    """The options of the command line that does the same."""
    files: Hashable = None
    entries: int = 0
    """The number of entries of A."""

    def solved(self) -> DataView:
        """Solve the problem. All slow work is done here, in a worker, where it can be watched and stopped."""
        if (analyse := self.analyse) is None:
            raise ValueError(self.refusal)
        key = self.files, repr({name: value for name, value in self.flags.items() if name not in BY_HAND})

        before = recall("Solving")

        def work() -> DataView:
            if before and before.key == key and not before.series.failures:
                return prepare_view(before.series.at(self.flags.get("mu"), self.flags.get("k")), key)
            return prepare_view(analyse(), key)

        return run_on_upload("Solving", (self.files, repr(self.flags)), work, needed=dense_bytes(self.entries, 1))
