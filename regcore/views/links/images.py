"""The parameters of the Images page, and the setup that they stand for."""

from typing import Any

from regcore.operators.catalogue import IMAGE_PENALTIES
from regcore.solving.rules import DEFAULT_RULE
from regcore.studies.image_setup import BlurSetup, ImageSetup, Picture, TomographySetup
from regcore.views.links.choices import CHOICE_FIELDS, MOST_SEEDS
from regcore.views.links.fields import Parameters, Values, flag, one_of, real, some_of, whole

KINDS = {"blur": "Deblurring", "tomography": "Tomography"}
SPREADS = {"gaussian": "Gaussian", "defocus": "Out of focus"}
RULES = ("robust-gcv", "gcv", "lcurve", "discrepancy")
SIDES, GRIDS = (64, 128, 256, 512), (16, 24, 32, 48, 64, 96, 128, 192, 256)
SAMPLES = (10, 25, 50, 100, 200, 400, 800)
MOST_ANGLES = 180
BESIDE = {"norm1": "Total variation", "rgsvd": "RGSVD", "rsvd": "RSVD"}
MU = ("mu", "mu1")
FIELDS = {
    "problem": one_of(KINDS, "blur", MU),
    "psf": one_of(SPREADS, "gaussian", MU),
    "width": real(0.5, 8.0, 2.0, MU),
    "side": one_of(SIDES, 128, MU),
    "blurred": flag(False, MU),
    "grid": one_of(GRIDS, 32, MU),
    "angles": whole(2, MOST_ANGLES, 45, MU),
    "span": whole(20, 180, 180, MU),
    "L": one_of(IMAGE_PENALTIES, "gradient", MU),
    "noise": real(0, 1, 1e-2),
    "draw": whole(0, MOST_SEEDS, 0),
    "l": whole(1, SAMPLES[-1], 100),
    "methods": some_of(BESIDE, ("norm1", "rgsvd")),
    "nonnegative": flag(False, MU),
    "row": whole(0, 100, 28),
    "rule": one_of(RULES, DEFAULT_RULE, MU),
    "mu": CHOICE_FIELDS["mu"],
    "mu1": CHOICE_FIELDS["mu"],
}


def _suit_a_photograph(values: Values, chosen: Values) -> Values:
    """It deserves more pixels than the sketches can take."""
    return {"side": 512, "methods": ()} if values["problem"] == "blur" else {}


PARAMETERS, WITH_A_PHOTOGRAPH = Parameters(FIELDS), Parameters(FIELDS, _suit_a_photograph)


def setup_of(values: Values, picture: Picture | None = None) -> ImageSetup:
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
    return BlurSetup(
        n=values["side"], psf=values["psf"], width=values["width"], picture=picture, blurred=blurred, **shared
    )
