"""This module writes the title, the settings and the notes of the Images page."""

from regcore._util.formats import short_number
from regcore.core.operators.catalogue import IMAGE_PENALTIES
from regcore.studies.comparison import RANDOMIZED
from regcore.studies.image_setup import BlurSetup, TomographySetup, blur_parameters
from regcore.ui.views.images.gallery import Gallery
from regcore.ui.views.links.images import KINDS, SPREADS

NO_SHARP_IMAGE = (
    "The sharp image is unknown, so there is no error to report. The blur is right where edges are sharp and have no "
    "echoes. Too large a blur gives echoes, and too small a one leaves the picture soft."
)
WHY_SKETCHES_FAIL = (
    "Why the sketches fail here: a sketch holds at most l = {l} patterns. The spectrum of an image decays slowly, so a "
    "sharp picture is built from hundreds or thousands. A larger l narrows the gap."
)


def get_title(gallery: Gallery) -> str:
    return KINDS["blur" if isinstance(gallery.setup, BlurSetup) else "tomography"]


def describe_settings(gallery: Gallery) -> list[str]:
    """Return the settings as phrases. A μ that a rule chose is left out, as it stands beside its slider."""
    setup, (height, width) = gallery.setup, gallery.problem.image_shape[:2]
    words = [f"{width} × {height} pixels"]
    if isinstance(setup, BlurSetup):
        words.append(f"blur: {SPREADS[setup.psf].lower()}")
        words += [f"{name} {getattr(setup, name):g}" for name in blur_parameters(setup.psf)]
    elif isinstance(setup, TomographySetup):
        words.append(f"{setup.angles} angles over {setup.span:g}°")
    words.append(f"L: {IMAGE_PENALTIES[setup.penalty].label.lower()}")
    if not setup.measured:
        words += [f"δ = {short_number(setup.noise)}", f"draw {setup.draw}"]
    if set(gallery.methods) & set(RANDOMIZED):
        words.append(f"l = {setup.samples}")
    by_hand = {"μ": setup.parameter, "μ₁": setup.one_norm_parameter}
    return words + [f"{symbol} = {value:g} by hand" for symbol, value in by_hand.items() if value is not None]


def list_notes(gallery: Gallery) -> list[str]:
    notes = [] if gallery.problem.x is not None else [NO_SHARP_IMAGE]
    if set(gallery.results) & set(RANDOMIZED):
        notes.append(WHY_SKETCHES_FAIL.format(l=gallery.setup.samples))
    return notes
