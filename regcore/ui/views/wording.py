"""This module rewords messages for the app, so that they name a control where the library names a keyword."""

from regcore._util.messages import Option, get_message, reword
from regcore.measurements.options import OPTIONS

PLACES = {
    "decimal": "Decimal mark, in the sidebar",
    "dates": "Dates, in the sidebar",
    "columns": "the columns, in the sidebar",
    "imaginary": "Second channel, in the sidebar",
    "response": "Measured response, in the sidebar",
    "variable": "in the sidebar",
    "s_range": "drag across the data",
    "spacing": "Spacing of t, under Range and grid,",
    "noise_norm": "Noise norm",
    "nonnegative": "x ≥ 0",
    "norm": "The 1-norm",
    "samples": "",
    "augment": "",
}
"""The words for the controls that are not in `OPTIONS`. A sentence that already says it all gets none."""


def word_for_page(source: str | Exception) -> str:
    """Return a warning or an error in a page's words. One that has a button needs no hint of where to look."""
    message = get_message(source)

    def word(option: Option) -> str:
        if option.is_hint and message.action:
            return ""
        return OPTIONS[option.name].label if option.name in OPTIONS else PLACES.get(option.name, option.name)

    return reword(message, word)
