"""This module defines the URL parameters of the Explore page."""

from regcore.core.factorizations.methods import METHODS
from regcore.ui.views.links.experiment import parameters
from regcore.ui.views.links.fields import one_of, some_of, whole
from regcore.ui.views.links.pins import PINS_FIELD

VIEWS = {"overview": "Overview", "details": "Fit, Picard, error", "inside": "Inside A"}
EXTRA_PICTURES = {"difference": "Difference", "data": "Data"}
MOST_PATTERNS = 30
PARAMETERS = parameters(
    {
        "methods": some_of(METHODS, ("cgsvd", "rgsvd")),
        "view": one_of(VIEWS, "overview"),
        "pins": PINS_FIELD,
        "i": whole(1, MOST_PATTERNS, 6),
        "t": whole(0, 100, 50),
        "show": some_of(EXTRA_PICTURES, ()),
        "slice_depth": whole(0, 100, 33),
        "slice_row": whole(0, 100, 50),
    }
)
