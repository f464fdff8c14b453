"""This module labels pinned results by how each differs from the current settings."""

from dataclasses import dataclass

from regcore.studies.comparison import Outcome
from regcore.studies.setup import Setup
from regcore.ui.views.explore.settings import describe_setup


@dataclass(frozen=True)
class Pin:
    """A pin is a result that is kept for comparison. `text` encodes its method and settings in a link."""

    text: str
    result: Outcome

    def label(self, now: Setup) -> str:
        """Return the name of the pin's method, and how its settings differ from `now`."""
        then, method = self.result.setup, self.result.method
        ours, current = describe_setup(then, method), describe_setup(now, method)
        differences = [text for name, text in ours.items() if current.get(name) != text]
        if then.truth != now.truth and ours["x"] == current["x"]:
            differences.append("an earlier drawing")
        if then.parameter != now.parameter and ours["rule"] == current["rule"]:
            differences.append(f"another {then.symbol}")
        return ", ".join([then.label(method), *(differences or ["as now"])])
