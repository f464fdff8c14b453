"""The settings and sidebar of the Images page."""

from typing import Any

import streamlit as st

from pages.state.fields import flag, one_of, real, some_of, whole
from pages.state.settings import Settings
from pages.state.uploads import upload
from pages.views import controls
from pages.views.controls import MOST_SEEDS
from pages.work.watching import from_upload
from regcore.factorizations.methods import METHODS
from regcore.files.pictures import read_picture
from regcore.operators.catalogue import IMAGE_PENALTIES
from regcore.solving.rules import DEFAULT_RULE
from regcore.studies.comparison import RANDOMIZED
from regcore.studies.image_setup import BlurSetup, ImageSetup, Picture, TomographySetup

KINDS = {"blur": "Deblurring", "tomography": "Tomography"}
SPREADS = {"gaussian": "Gaussian", "defocus": "Out of focus"}
RULES = ("robust-gcv", "gcv", "lcurve", "discrepancy")
SIDES, GRIDS, SAMPLES = (64, 128, 256, 512), (16, 24, 32, 48, 64), (10, 25, 50, 100, 200, 400, 800)
MU = ("mu",)
FIELDS = {
    "problem": one_of(KINDS, "blur", MU),
    "psf": one_of(SPREADS, "gaussian", MU),
    "width": real(0.5, 8.0, 2.0, MU),
    "side": one_of(SIDES, 128, MU),
    "blurred": flag(False, MU),
    "grid": one_of(GRIDS, 32, MU),
    "angles": whole(2, 90, 45, MU),
    "span": whole(20, 180, 180, MU),
    "L": one_of(IMAGE_PENALTIES, "gradient", MU),
    "noise": real(0, 1, 1e-2),
    "draw": whole(0, MOST_SEEDS, 0),
    "l": whole(1, SAMPLES[-1], 100),
    "methods": some_of(RANDOMIZED, RANDOMIZED),
    "rule": one_of(RULES, DEFAULT_RULE, MU),
    "mu": controls.CHOICE_FIELDS["mu"],
}


def image_settings() -> Settings:
    own = bool(st.session_state.get("upload.picture"))
    # A photograph deserves more pixels than the sketches can take.
    return Settings(
        "images", FIELDS, lambda values: {"side": 512, "methods": ()} if own and values["problem"] == "blur" else {}
    )


def sidebar(settings: Settings) -> tuple[ImageSetup, str]:
    """The experiment, and a sentence on the user's image where there is one."""
    blur, file = settings["problem"] == "blur", None
    with st.sidebar:
        if blur:
            with st.expander("Your own image", expanded=bool(st.session_state.get("upload.picture"))):
                file = upload(
                    settings,
                    "picture",
                    "PNG or JPEG",
                    help="Up to 50 million pixels. It is reduced to the size set below.",
                )
                if file:
                    settings.widget(st.toggle, "blurred", "It is already blurred", help="Deblur it as it is.")
            settings.select("psf", "Blur", SPREADS, help="A Gaussian bell, or the disc of a lens that is out of focus.")
            width = "The standard deviation of the bell, or the radius of the disc."
            settings.widget(st.slider, "width", "Width in pixels", 0.5, 8.0, step=0.1, format="%.1f", help=width)
            settings.ladder("side", "Size in pixels", SIDES, str, help="The longest side of the image.")
        else:
            settings.ladder(
                "grid", "Size in pixels", GRIDS, str, help="At 64, the exact method may take a minute or two."
            )
            settings.widget(st.slider, "angles", "Angles", 2, 90, help="From how many directions the rays come.")
            settings.widget(
                st.slider, "span", "Their range in degrees", 20, 180, help="Less than 180 leaves some edges unseen."
            )
        measured = bool(file and settings["blurred"])
        settings.select("L", "Penalty L", controls.labels(IMAGE_PENALTIES), help="What counts as a rough image.")
        if not measured:
            controls.noise_control(settings)
            controls.draw_control(settings)
        settings.pills(
            "methods",
            "Beside the exact method",
            controls.labels(METHODS, RANDOMIZED),
            help="The randomized methods. RGSVD gets the null space of L as well.",
        )
        settings.ladder("l", "Samples l", SAMPLES, str, help="How many patterns a sketch can hold.")
        controls.rule_control(settings, RULES)
    common: dict[str, Any] = {
        "penalty": settings["L"],
        "priors": "null",
        "noise": 0.0 if measured else settings["noise"],
    }
    common |= {
        "draw": settings["draw"],
        "samples": settings["l"],
        "rule": settings["rule"],
        "parameter": settings["mu"],
    }
    if not blur:
        return TomographySetup(n=settings["grid"], angles=settings["angles"], span=settings["span"], **common), ""
    side, picture, note = settings["side"], None, ""
    if file:
        pixels, note = from_upload(
            "Reading the image",
            (file.digest, file.source.name, side),
            lambda: read_picture(file.source, side),
            needed=30 * len(file.source.content),
        )
        picture = Picture(f"{file.digest} {side}", pixels)
    return BlurSetup(
        n=side, psf=settings["psf"], width=settings["width"], picture=picture, blurred=measured, **common
    ), note
