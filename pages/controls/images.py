"""The settings and sidebar of the Images page."""

from functools import partial
from typing import Any

import streamlit as st

from pages.controls import common
from pages.state.settings import Settings
from pages.state.uploads import Upload, upload
from pages.work.watching import from_upload
from regcore.files.pictures import decoding_bytes, read_picture
from regcore.operators.catalogue import IMAGE_PENALTIES
from regcore.solving.rules import ALL_RULES
from regcore.studies.image_setup import ImageSetup, Picture
from regcore.views.links.images import (
    BESIDE,
    GRIDS,
    KINDS,
    MOST_ANGLES,
    PARAMETERS,
    RULES,
    SAMPLES,
    SIDES,
    SPREADS,
    WITH_A_PHOTOGRAPH,
    setup_of,
)

FIRST_SCAN = {"grid": 128, "angles": 30}
"""What a click on Tomography opens. The defaults are those that links rely on."""


def image_settings() -> Settings:
    return Settings("images", WITH_A_PHOTOGRAPH if st.session_state.get("upload.picture") else PARAMETERS)


def kind_control(settings: Settings) -> None:
    def more(kind: str) -> dict[str, Any]:
        return FIRST_SCAN if kind == "tomography" and not FIRST_SCAN.keys() & settings.chosen.keys() else {}

    settings.segments(
        "problem", "Problem", KINDS, help="What happened to the image.", label_visibility="collapsed", more=more
    )


def _picture(file: Upload, side: int) -> tuple[Picture, str]:
    identity, needed = (file.digest, file.source.name, side), decoding_bytes(file.source.content, side)
    pixels, note = from_upload("Reading the image", identity, partial(read_picture, file.source, side), needed=needed)
    return Picture(f"{file.digest} {side}", pixels), note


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
            settings.ladder("grid", "Size in pixels", GRIDS, str, help="Up to 128, μ follows the pointer.")
            settings.widget(
                st.slider, "angles", "Angles", 2, MOST_ANGLES, help="From how many directions the rays come."
            )
            settings.widget(
                st.slider, "span", "Their range in degrees", 20, 180, help="Less than 180 leaves some edges unseen."
            )
        measured = bool(file and settings["blurred"])
        settings.select("L", "Penalty L", common.labels(IMAGE_PENALTIES), help="What counts as a rough image.")
        if not measured:
            common.noise_control(settings)
            common.draw_control(settings)
        settings.pills(
            "methods",
            "Beside Tikhonov",
            BESIDE,
            help="The 1-norm of Lx, and the randomized methods. RGSVD gets the null space of L as well.",
        )
        common.nonnegative_control(settings)
        if set(settings["methods"]) - {"norm1"}:
            settings.ladder("l", "Samples l", SAMPLES, str, help="How many patterns a sketch can hold.")
        settings.select("rule", "Rule", common.labels(ALL_RULES, RULES), help=common.RULE_HELP)
    if not file:
        return setup_of(settings.values), ""
    picture, note = _picture(file, settings["side"])
    return setup_of(settings.values, picture), note
