"""This module defines the URL parameters of the Images page, and turns their values into a setup."""

from dataclasses import dataclass
from typing import Any

from regcore.core.operators.catalogue import IMAGE_PENALTIES
from regcore.core.solving.rules import DEFAULT_RULE
from regcore.problems.point_spreads import POINT_SPREADS
from regcore.studies.image_setup import BlurSetup, ImageSetup, Picture, TomographySetup
from regcore.ui.views.links.choices import CHOICE_FIELDS, MOST_SEEDS
from regcore.ui.views.links.fields import Field, Parameters, Values, flag, one_of, real, some_of, whole

KINDS = {"blur": "Deblurring", "tomography": "Tomography"}
SPREADS = {"gaussian": "Gaussian", "defocus": "Out of focus", "shake": "Camera shake", "own": "Your own"}
RULES = ("robust-gcv", "gcv", "lcurve", "discrepancy")
SIDES, GRIDS = (64, 128, 256, 512), (16, 24, 32, 48, 64, 96, 128, 192, 256)
SAMPLES = (10, 25, 50, 100, 200, 400, 800)
MOST_ANGLES = 180
BESIDE = {"norm1": "Total variation", "rgsvd": "RGSVD", "rsvd": "RSVD"}
"""The labels of the methods that can be shown beside the main one."""
MU = ("mu", "mu1")


@dataclass(frozen=True)
class Size:
    """A size describes the control for one parameter of a blur: its width, length or angle."""

    label: str
    help: str
    low: float
    high: float
    step: float

    def field(self, default: float) -> Field:
        return real(self.low, self.high, default, MU)


SIZES = {
    "width": Size("Width in pixels", "The standard deviation of the bell, or the radius of the disc.", 0.5, 8.0, 0.1),
    "length": Size("Length in pixels", "How far the picture moved while the shutter was open.", 1.0, 40.0, 0.5),
    "angle": Size("Angle in degrees", "The direction of the motion, anticlockwise from level.", 0.0, 180.0, 1.0),
}
FIELDS = {
    "problem": one_of(KINDS, "blur", MU),
    "psf": one_of(SPREADS, "gaussian", MU),
    "width": SIZES["width"].field(2.0),
    "length": SIZES["length"].field(15.0),
    "angle": SIZES["angle"].field(30.0),
    "side": one_of(SIDES, 128, MU),
    "blurred": flag(False, MU),
    "grid": one_of(GRIDS, 32, MU),
    "angles": whole(2, MOST_ANGLES, 45, MU),
    "span": whole(20, 180, 180, MU),
    "L": one_of(IMAGE_PENALTIES, "gradient", MU),
    "noise": real(0, 1, 1e-2),
    "draw": whole(0, MOST_SEEDS, 0),
    "l": whole(1, SAMPLES[-1], 100),
    "methods": some_of(BESIDE, ("norm1",)),
    "nonnegative": flag(False, MU),
    "row": whole(0, 100, 28),
    "rule": one_of(RULES, DEFAULT_RULE, MU),
    "mu": CHOICE_FIELDS["mu"],
    "mu1": CHOICE_FIELDS["mu"],
}


def _photograph_defaults(values: Values, chosen: Values) -> Values:
    """Return the defaults for an uploaded photograph.

    It gets more pixels than the sketches can take, and the most where the cosine transform solves it directly.
    """
    side = 512 if values["psf"] in POINT_SPREADS else 256
    return {"side": side, "methods": ()} if values["problem"] == "blur" else {}


PARAMETERS, WITH_A_PHOTOGRAPH = Parameters(FIELDS), Parameters(FIELDS, _photograph_defaults)


def longest_shake(image_shape: tuple[int, ...]) -> float:
    """Return the length, in pixels, of the longest camera shake that fits into the photograph at any angle."""
    return min(image_shape[:2]) - 3.0


def make_setup(values: Values, picture: Picture | None = None, spread: Picture | None = None) -> ImageSetup:
    """Return the setup for these values, with any uploaded `picture` and point-spread function `spread`."""
    blurred = bool(picture and values["blurred"])
    shared: dict[str, Any] = {
        "penalty": values["L"],
        "priors": "null",
        "noise": 0.0 if blurred else values["noise"],
        "draw": values["draw"],
        "samples": values["l"],
        "rule": values["rule"],
        "parameter": values["mu"],
        "one_norm_parameter": values["mu1"],
        "nonnegative": values["nonnegative"],
    }
    if values["problem"] == "tomography":
        return TomographySetup(n=values["grid"], angles=values["angles"], span=values["span"], **shared)
    shared |= {name: values[name] for name in ("psf", "width", "length", "angle")}
    if picture and blurred:
        # Clip the length, since an error message would replace the very slider that could correct it.
        shared["length"] = min(values["length"], longest_shake(picture.pixels.shape))
    return BlurSetup(n=values["side"], spread=spread, picture=picture, blurred=blurred, **shared)
