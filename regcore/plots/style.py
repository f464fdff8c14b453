"""Give each method one colour and one line style in all charts.

The first five hues are Okabe and Ito's, which colour-blind readers can tell apart. All have a lightness that suits
both themes.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Style:
    colour: str
    dash: str = "solid"
    width: float = 2.2
    symbol: str = "circle"
    size: float = 10


BLUE, VERMILION, GREEN, PURPLE, GOLD, GREY = (
    "#1f7fc9",
    "#e2641b",
    "#009e73",
    "#cc79a7",
    "#d19a00",
    "#8d949e",
)
VIOLET, BROWN, CRIMSON = "#8a63d2", "#b0713a", "#d6336c"

# Later methods are drawn on top with gaps and smaller marks, so that curves which coincide stay visible.
METHOD_STYLES = {
    "cgsvd": Style(BLUE, width=2.6, size=14),
    "rgsvd": Style(VERMILION, "7px,6px", 2.4, "diamond", 9),
    "csvd": Style(GREEN, "14px,7px", 2.2, "square", 9),
    "rsvd": Style(PURPLE, "2px,4px", 2.6, "triangle-up", 9),
    "krylov": Style(VIOLET, "4px,9px", 2.6, "star", 8),
    "nonnegative": Style(BROWN, width=2.6, size=12),
    "norm1": Style(CRIMSON, width=2.4, symbol="square", size=10),
    "baseline": Style(GOLD, "10px,4px,2px,4px", 2.0, "x", 9),
}
EXACT = Style("rgba(141,148,158,0.55)", width=6)
DATA = Style(GREY, size=4)
SECOND_CHANNEL = Style(GOLD, symbol="diamond", size=4)
SERIES = ["#1f9e89", "#1f7fc9", "#a55fd0", "#e0611f"]
OUTLIER = Style(CRIMSON, size=11)
GUIDE = Style(GREY, "4px,4px", 1.3)

PIN_DASHES = ("solid", "12px,4px", "2px,3px", "8px,3px,2px,3px")


def translucent(colour: str, opacity: float) -> str:
    """Convert a hexadecimal colour to rgba with this opacity."""
    return "rgba({},{},{},{})".format(*bytes.fromhex(colour[1:]), opacity)


def pin_style(method: str, place: int) -> Style:
    """Return the style of a pinned solution, which Explore keeps on screen for comparison."""
    return Style(translucent(METHOD_STYLES[method].colour, 0.5), PIN_DASHES[place], 1.7)


PLAIN_STYLES = (
    Style(BLUE),
    Style(VERMILION, "7px,6px", symbol="diamond"),
    Style(GREEN, "14px,7px", symbol="square"),
    Style(PURPLE, "2px,4px", 2.6, "triangle-up"),
)
"""The styles for curves that do not stand for methods."""
