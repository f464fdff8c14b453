"""Define the settings and the sidebar of the Images page."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from pages.controls import common
from pages.state.settings import Settings
from pages.state.uploads import Upload, upload
from pages.work.watching import run_on_upload
from regcore.core.operators.catalogue import IMAGE_PENALTIES
from regcore.core.solving.rules import ALL_RULES, DEFAULT_RULE
from regcore.io.files.picture_headers import read_header
from regcore.io.files.pictures import decoding_bytes, read_picture, reduction
from regcore.io.files.point_spreads import read_spread, spread_bytes
from regcore.studies.image_setup import ImageSetup, Picture, blur_parameters
from regcore.ui.views.links.images import (
    BESIDE,
    GRIDS,
    KINDS,
    MOST_ANGLES,
    MU,
    PARAMETERS,
    RULES,
    SAMPLES,
    SIDES,
    SIZES,
    SPREADS,
    WITH_A_PHOTOGRAPH,
    make_setup,
)

FIRST_SCAN = {"grid": 128, "angles": 30}
"""The settings that a click on Tomography opens. They are not the defaults, which links rely on."""
OWN_RULES = {DEFAULT_RULE: "The best suited"}


def image_settings() -> Settings:
    return Settings("images", WITH_A_PHOTOGRAPH if st.session_state.get("upload.picture") else PARAMETERS)


def kind_control(settings: Settings) -> None:
    def more(kind: str) -> dict[str, Any]:
        return FIRST_SCAN if kind == "tomography" and not FIRST_SCAN.keys() & settings.chosen.keys() else {}

    settings.segments(
        "problem", "Problem", KINDS, help="What happened to the image.", label_visibility="collapsed", more=more
    )


def _picture(file: Upload, side: int) -> tuple[Picture, str]:
    """Read an uploaded image, reduced to `side`, and return it with a note on it."""
    identity, needed = (file.digest, file.source.name, side), decoding_bytes(file.source.content, side)
    pixels, note = run_on_upload("Reading the image", identity, partial(read_picture, file.source, side), needed=needed)
    header = read_header(file.source.content)
    return Picture(f"{file.digest} {side}", pixels, reduction(header, side) if header else 1.0), note


def _spread(file: Upload | None, picture: Picture | None) -> tuple[Picture, str]:
    """Read an uploaded point spread function, and return it with a note. Without one, stop the page."""
    if not file:
        st.info("Upload the blur in the sidebar: the picture of one point of light, or a matrix of its weights.")
        st.stop()
    identity, needed = (file.digest, file.source.name), spread_bytes(file.source)
    weights, note = run_on_upload("Reading the blur", identity, partial(read_spread, file.source), needed=needed)
    ending = ", reduced with the image." if picture and picture.reduction < 1 else "."
    return Picture(file.digest, weights), note + ending


def _blur_controls(settings: Settings, *, measured: bool) -> Upload | None:
    help = "A Gaussian bell, the disc of a lens that is out of focus, a straight streak, or one that you measured."
    psf = settings.select("psf", "Blur", SPREADS, help=help)
    # For a blurred photograph they are beside the picture, which follows them.
    for name in () if measured else blur_parameters(psf):
        size = SIZES[name]
        settings.widget(st.slider, name, size.label, size.low, size.high, step=size.step, format="%g", help=size.help)
    if psf != "own":
        return None
    help = "A PNG or JPEG, or a matrix in any file that regcore reads, in the pixels of your image as you uploaded it."
    return upload(settings, "spread", "The picture of a point", help=help)


def on_slider(settings: Settings, labels: Mapping[str, str], name: str, value: object) -> None:
    """Apply a slider's value. A μ set by hand survives a change of the blur, so that letting go keeps the picture."""
    kept = {mu: settings[mu] for mu in MU} if name in SIZES else {}
    settings.enter_among(labels, name, value)
    settings.change(**kept)


def sidebar(settings: Settings) -> tuple[ImageSetup, str]:
    """Draw the sidebar, and return the experiment and a sentence on each of the user's files."""
    blur, file, spread_file = settings["problem"] == "blur", None, None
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
            spread_file = _blur_controls(settings, measured=bool(file and settings["blurred"]))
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
        settings.select("rule", "Rule", common.labels(ALL_RULES, RULES) | OWN_RULES, help=common.RULE_HELP)
    picture, note = _picture(file, settings["side"]) if file else (None, "")
    spread, more = _spread(spread_file, picture) if blur and settings["psf"] == "own" else (None, "")
    return make_setup(settings.values, picture, spread), f"{note} {more}".strip()
