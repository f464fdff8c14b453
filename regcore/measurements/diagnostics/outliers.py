"""Some points lie far outside the noise."""

from regcore._util import formats
from regcore._util.checks import Array
from regcore.measurements.diagnostics.doubt import Doubt


def places(s: Array) -> str:
    shown = ", ".join(formats.number(float(value), 4) for value in s[:6])
    return f"{formats.counted(len(s), 'point')}, at s = {shown}{', …' if len(s) > 6 else ''}"


def outlier_doubt(s: Array) -> Doubt | None:
    if not len(s):
        return None
    text = f"Far outside the noise: {places(s)}. Such points can distort x. They can be left out (--robust)."
    return Doubt(text, "Leave outliers out", {"robust": True})
